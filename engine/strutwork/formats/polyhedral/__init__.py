"""What 3D graphic statics reads and writes."""
