"""What an analysis reads and writes."""
