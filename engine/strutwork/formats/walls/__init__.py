"""What the wall workbench reads and writes."""
