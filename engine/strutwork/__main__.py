"""`python -m strutwork` is the `strutwork` command."""

from .cli import main

raise SystemExit(main())
