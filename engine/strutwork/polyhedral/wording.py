"""Numbers for the workbench's notes."""


def figure(value: float) -> str:
    """Four digits, with no exponent for a large number."""
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e12 else f"{value:.4g}"
