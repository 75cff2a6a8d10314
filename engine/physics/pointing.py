"""How pointing errors are quoted."""


def sigma_of_three_sigma(three_sigma: float) -> float:
    """The σ on one axis, from the 3σ that attitude systems' datasheets state."""
    return three_sigma / 3
