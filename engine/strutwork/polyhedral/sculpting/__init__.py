"""The third stage: reshaping a solved diagram while its edges keep their directions."""
