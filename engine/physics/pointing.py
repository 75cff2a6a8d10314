"""How pointing errors are quoted."""


def sigma_of_three_sigma(three_sigma: float) -> float:
    """The σ on one axis (Eq. 21), as a third of the 3σ that attitude systems' datasheets state.

    The whole angle is Rayleigh, so it passes 3σ 1.1% of the time, not 0.3%.
    """
    return three_sigma / 3
