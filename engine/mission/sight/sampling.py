"""How finely a span is studied. A long one is for its totals, and need not have every window."""

import math
from typing import NamedTuple

from engine.physics.sun import DAY_S


class Sampling(NamedTuple):
    """The limits on the steps between moments, and on the size of the rate tables."""

    step_s: float
    """The step while the pair is too far apart for a link."""
    near_step_s: float
    """The longest step in which the link may be up."""
    turn_rad: float
    """The most that the line of sight may turn in such a step."""
    noise_step_nepers: float
    """The step between the levels of sunlight at which the required power is found."""
    most_velocities: int
    step_x: float = 0.2
    """The most that aberration may move the link across its finest pattern in a step."""
    refined_within_db: float = math.inf
    """A rate table is refined only at velocities that need at most this much more than the best."""


_FINE = Sampling(20, 20, 0.05, 0.4, 400)
# Edges are found as exactly, but a window that opens by under about 0.05 dB may be missed.
_COARSE = Sampling(320, 160, 0.2, 1.5, 200)
_LONGEST_FINE_SPAN_S = 31 * DAY_S


def sampling_for(span_s: float) -> Sampling:
    """Return the fine sampling for a span of up to 31 days, and the coarse one beyond that."""
    return _FINE if span_s <= _LONGEST_FINE_SPAN_S else _COARSE
