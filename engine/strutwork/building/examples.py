"""Sample buildings. Each is a TOML file in `FOLDER`, beside the wall sketch of the same name."""

from pathlib import Path

FOLDER = Path(__file__).with_name("samples")
NAMES = "hall", "chapel"
