"""A site as TOML, a vault or a layout in every format, and their stored records."""
