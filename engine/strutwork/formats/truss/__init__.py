"""What the truss workbench reads and writes."""
