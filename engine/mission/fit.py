"""An element set fitted to an ephemeris, so that it can travel in a link.

The unknowns are the position and velocity of SGP4's mean orbit, and B*. Unlike the elements, those
are well behaved on a circular orbit. The first state starts the fit, and the arc then grows in
steps, so that the guess is never half an orbit out.
"""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np

from engine.mission.element_orbit import ElementOrbit
from engine.numerics.arrays import Array
from engine.numerics.checkpoints import checkpoint
from engine.physics.frames import to_teme
from engine.physics.orbit import kepler_elements
from engine.physics.sun import DAY_S
from engine.scenario.elements.states import Arc
from engine.scenario.errors import ScenarioError
from engine.scenario.mission_settings import ElementSet

_MOST_STATES, _MOST_FITTED = 3000, 300
# Two orbits or so, for a span that starts at an ephemeris's end or beyond it.
_LEAST_ARC_S = 3 * 3600.0
# Over less, drag cannot be told from the shape of the orbit.
_DRAG_ARC_S = 5 * 3600.0
_FIRST_ARC_S, _ARC_GROWTH = 6000.0, 5
# Makes a velocity count like a position: a low orbit turns a radian in about this time.
_SECONDS_A_RADIAN = 1000.0
# The unit of each unknown: a metre, a millimetre a second, and a small B*.
_UNITS = np.array([1, 1, 1, 1e-3, 1e-3, 1e-3, 1e-7])
_FAILED_M = 1e8


def _states(arcs: Sequence[Arc], start_s: float | None, span_s: float) -> tuple[Array, Array]:
    """UTC, and TEME states shaped (times, 6), over the span and one beyond each end."""
    every_s = np.unique(np.concatenate([arc.utc_s for arc in arcs]))
    latest_s = every_s[-1] - min(span_s, _LEAST_ARC_S)
    from_s = max(min(every_s[0] if start_s is None else start_s, latest_s), every_s[0])
    first, last = every_s.searchsorted(from_s, "right") - 1, every_s.searchsorted(from_s + span_s)
    wanted_s = every_s[first : last + 1]
    wanted_s = wanted_s[np.unique(np.linspace(0, len(wanted_s) - 1, _MOST_STATES).astype(int))]
    rows = []
    for arc in arcs:
        if (own := np.isin(arc.utc_s, wanted_s)).any():
            states = to_teme(arc.utc_s[own], arc.position_m[own], arc.velocity_m_s[own], arc.frame)
            rows.append(np.column_stack([arc.utc_s[own], states]))
    table = np.concatenate(rows)
    table = table[np.unique(table[:, 0], return_index=True)[1]]
    return table[:, 0], table[:, 1:]


def _values(unknowns: Array) -> dict[str, float]:
    motion_rad_s, eccentricity, *angles_rad = kepler_elements(unknowns[:3], unknowns[3:6])
    names = ("inclination_deg", "node_deg", "perigee_deg", "mean_anomaly_deg")
    return {
        "mean_motion_rev_day": motion_rad_s * DAY_S / (2 * math.pi),
        "eccentricity": eccentricity,
        **{name: math.degrees(rad) % 360 for name, rad in zip(names, angles_rad, strict=True)},
        "bstar": float(unknowns[6]) if len(unknowns) > 6 else 0.0,
    }


def _errors(elements: ElementSet, time_s: Array, states: Array) -> Array:
    """Shaped like the states."""
    try:
        found = ElementOrbit(elements, "", elements.epoch_utc).state(time_s)
    except ScenarioError:
        return np.full(states.shape, _FAILED_M)
    return np.asarray(np.vstack(found).T - states)


def _improved(guess: Array, epoch: datetime, time_s: Array, states: Array) -> Array:
    from scipy.optimize import approx_fprime, least_squares

    some = np.unique(np.linspace(0, len(time_s) - 1, _MOST_FITTED).astype(int))
    units = _UNITS[: len(guess)]
    # Positions alone are the better guide, once there are enough of them.
    weights = np.repeat([1, _SECONDS_A_RADIAN * (len(some) < 4)], 3)

    def errors_m(change: Array) -> Array:
        # Unchecked, since a trial may stray outside the limits of an input.
        values: dict[str, Any] = _values(guess + change * units)
        elements = ElementSet.model_construct(epoch_utc=epoch, **values)
        return np.asarray((_errors(elements, time_s[some], states[some]) * weights).ravel())

    def slopes(change: Array) -> Array:
        return np.asarray(approx_fprime(change, errors_m, 1.0))

    found = least_squares(errors_m, 0 * guess, slopes, method="lm", max_nfev=30)
    return np.asarray(guess + found.x * units)


def fitted_set(arcs: Sequence[Arc], start: datetime | None, span_s: float) -> ElementSet:
    """To the span, or to the nearest part of the ephemeris. Raises ValueError if none fits."""
    utc_s, states = _states(arcs, start.timestamp() if start else None, span_s)
    epoch, time_s = datetime.fromtimestamp(utc_s[0], UTC), utc_s - utc_s[0]
    with np.errstate(all="ignore"):
        guess = states[0]
        if (
            not 0 < _values(guess)["mean_motion_rev_day"] < 20
            or not _values(guess)["eccentricity"] < 1
        ):
            raise ValueError("its first velocity is not that of an orbit of Earth")
        guess, arc_s = _improved(guess, epoch, time_s[:1], states[:1]), _FIRST_ARC_S / _ARC_GROWTH
        used = 1
        while used < len(time_s):
            checkpoint()
            arc_s *= _ARC_GROWTH
            used = int(time_s.searchsorted(arc_s, "right"))
            if len(guess) == 6 and used > 8 and time_s[used - 1] > _DRAG_ARC_S:
                guess = np.append(guess, 0)
            guess = _improved(guess, epoch, time_s[:used], states[:used])
    # To under a centimetre, and short in a link.
    values = {
        name: round(value, 11 if "deg" not in name else 8) for name, value in _values(guess).items()
    }
    elements = ElementSet.model_validate({"name": arcs[0].name[:60], "epoch_utc": epoch, **values})
    worst_m = float(np.linalg.norm(_errors(elements, time_s, states)[:, :3], axis=1).max())
    if not worst_m < _FAILED_M:
        raise ValueError("SGP4 cannot follow it, as happens with an orbit that meets Earth")
    return elements.model_copy(update={"fit_residual_km": math.ceil(worst_m) / 1e3})
