"""What the space-frame workbench reads and writes."""
