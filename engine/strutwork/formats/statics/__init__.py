"""What plane graphic statics reads and writes."""
