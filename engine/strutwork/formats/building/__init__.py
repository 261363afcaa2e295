"""A building's TOML file, its results in every format, and its stored record."""
