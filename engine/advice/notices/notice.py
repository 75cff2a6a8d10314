"""A warning that travels with a result, and the words for where it applies."""

from typing import NamedTuple

import numpy as np

from engine.link.link import Link
from engine.numerics.arrays import Mask


class Notice(NamedTuple):
    """A warning that accompanies a result.

    Attributes
    ----------
    code : str
        A name that stays the same in later releases, for programs to test.
    message : str
        What is wrong and what to change, in sentences that may be reworded.

    Examples
    --------
    >>> import engine
    >>> narrow = engine.Scenario().with_values({"modulator.half_fov_deg": 1})
    >>> [notice.code for notice in engine.evaluate(narrow, 500).notices]
    ['outage_floor']
    """

    code: str
    message: str


def km_text(range_km: float) -> str:
    """Return a range in km to at least three digits, without its unit."""
    return f"{range_km:.0f}" if range_km >= 100 else f"{range_km:.3g}"


def where_text(link: Link, affected: Mask) -> str:
    """Return the opening words of a sentence about the ranges that are affected."""
    first_km, last_km = (bound(link.range_m[affected]) / 1e3 for bound in (np.min, np.max))
    if f"{first_km:.5g}" == f"{last_km:.5g}":
        return f"At {first_km:.5g} km"
    return f"Between {km_text(first_km)} and {km_text(last_km)} km"
