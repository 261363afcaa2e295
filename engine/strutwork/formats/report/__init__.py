"""The report: one HTML file that an engineer can check."""
