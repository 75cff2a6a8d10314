"""How far each input of the link may stray from its design value, for a given share of the margin.

Most inputs may cost one share each, at the design range and by itself. One that costs little stops
at the most that a supplier would want. Costs in dB do not add exactly, so a build with all of them
is then put before the judge.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.advice.rounding import round_down, round_up
from engine.analysis.sweep import held_values
from engine.link.link import design_link
from engine.metrics.accuracy import MARGIN_ESTIMATE
from engine.metrics.margin import closing_margins_db
from engine.numerics.arrays import Array
from engine.scenario.builds import nominal_value, unchecked_build
from engine.scenario.design import design_of, design_specs
from engine.scenario.orbit_checks import formation_distance_km
from engine.scenario.scenario import Scenario

BEAM, FOCUS = "interrogator.full_divergence_urad", "retroreflector.defocus_waves"
RANGE, ISOLATION = "range.design_km", "interrogator.isolation_db"
# The cost is found at these fractions of the furthest step, and is linear between them.
_FRACTIONS = np.array([0, 0.03, 0.07, 0.14, 0.25, 0.4, 0.55, 0.7, 0.85, 1])
# These are the hardest to hold, so each may cost several shares.
_SHARES = {FOCUS: 4, BEAM: 4, "interrogator.jitter_urad": 3, "interrogator.power_w": 2}
# A design with no leak is taken to have the first isolation, and may go down to the second.
_LEAKLESS_DB, _LEAST_ISOLATION_DB = 130, 70
_NO_MARGIN_COST_DB = 100
# A limit counts as worse than the design value, unless it gains more than this.
_NOISE_DB = 0.005


class Allowance(NamedTuple):
    """One input's design value, and the furthest step that it may take from there."""

    key: str
    start: float
    step: float
    is_either_way: bool = False


class Limit(NamedTuple):
    """What one input is allowed."""

    low: float
    high: float
    worst: float
    """The end that leaves the less margin."""


def _allowances(scenario: Scenario) -> Iterator[Allowance]:
    """Yield the inputs that have a limit. Their furthest steps are assumed."""
    wavelength_nm = scenario.interrogator.wavelength_nm
    beam_urad, pointing_deg = (
        nominal_value(scenario, BEAM) or 0,
        scenario.retroreflector.pointing_3sigma_deg,
    )
    # Each step is a fraction of the design value, but at least the second figure.
    rising = {
        "retroreflector.wavefront_nm": (0.25, wavelength_nm / 40),
        "retroreflector.optical_loss_db": (0, 0.5),
        "retroreflector.pointing_3sigma_deg": (0.2, 0.05),
        "retroreflector.bias_deg": (0.5, max(pointing_deg / 10, 0.02)),
        "modulator.insertion_loss_db": (0, 1),
        "interrogator.jitter_urad": (0.2, beam_urad / 50),
        "interrogator.bias_urad": (0.5, beam_urad / 20),
        "interrogator.wavefront_nm": (0.25, wavelength_nm / 40),
        "interrogator.optical_loss_db": (0, 0.5),
        "receiver.jitter_urad": (0.2, scenario.receiver.half_fov_urad / 50),
        "receiver.optical_loss_db": (0, 0.5),
        "receiver.nep_pw_rthz": (0.2, 0),
    }
    if formation_distance_km(scenario.orbit, scenario.contacts):
        rising[RANGE] = 0.05, 0
    for key, (fraction, least_step) in rising.items():
        start = nominal_value(scenario, key) or 0
        yield Allowance(key, start, max(fraction * start, least_step))
    falling = {
        "retroreflector.diameter_cm": 0.02,
        "receiver.aperture_cm": 0.05,
        "interrogator.power_w": 0.2,
    }
    for key, fraction in falling.items():
        start = nominal_value(scenario, key) or 0
        yield Allowance(key, start, -fraction * start)
    extinction = scenario.modulator.extinction_ratio
    yield Allowance("modulator.extinction_ratio", extinction, -0.2 * (extinction - 1))
    stated_db = scenario.interrogator.isolation_db
    isolation_db = _LEAKLESS_DB if stated_db is None else stated_db
    yield Allowance(ISOLATION, isolation_db, min(_LEAST_ISOLATION_DB - isolation_db, 0))
    yield Allowance(BEAM, beam_urad, 0.1 * beam_urad, is_either_way=True)
    yield Allowance(FOCUS, scenario.retroreflector.defocus_waves, 0.25, is_either_way=True)


def _clipped(key: str, value: float) -> float:
    spec = design_specs()[key]
    return min(max(value, spec.low), spec.high)


def _towards(key: str, start: float, value: float) -> float:
    """Return a limit rounded towards the design value, with a fourth digit if its step is small."""
    value, rounded = _clipped(key, value), round_down if value >= start else round_up
    for digits in (3, 4):
        if abs((limit := rounded(value, digits)) - value) <= abs(value - start) / 2:
            return limit
    return start


class Allowances:
    """What each input of one scenario's link costs as it strays. It must have no tolerances."""

    def __init__(self, scenario: Scenario) -> None:
        self._allowances = list(_allowances(scenario))
        self.held = held_values(scenario, [BEAM])
        """The changes by which the inputs with limits are the ones in effect."""
        starts = {one.key: one.start for one in self._allowances}
        design = unchecked_build(design_of(scenario), self.held | starts)
        ways = [
            (one, sign) for one in self._allowances for sign in (1, -1)[: 1 + one.is_either_way]
        ]
        builds = (
            unchecked_build(
                design, {one.key: _clipped(one.key, one.start + sign * part * one.step)}
            )
            for one, sign in ways
            for part in _FRACTIONS[1:]
        )
        margins_db = closing_margins_db(design_link(design, *builds), MARGIN_ESTIMATE)
        costs_db = np.nan_to_num(margins_db[0] - margins_db[1:], nan=_NO_MARGIN_COST_DB)
        self._costs_db: dict[tuple[str, int], Array] = {
            (one.key, sign): np.append(0, row)
            for (one, sign), row in zip(ways, costs_db.reshape(len(ways), -1), strict=True)
        }

    def _limit(self, one: Allowance, share_db: float) -> Limit:
        signs = (1, -1)[: 1 + one.is_either_way]
        costs_db = np.array([self._costs_db[one.key, sign] for sign in signs])
        # The small slope keeps the curve rising, so that it can be read backwards.
        most_db = np.maximum.accumulate(costs_db.max(axis=0).clip(0)) + 1e-6 * _FRACTIONS
        part = float(np.interp(share_db, most_db, _FRACTIONS))
        ends = {one.start: 0.0} if len(signs) == 1 else {}
        for sign, cost_db in zip(signs, costs_db, strict=True):
            end = _towards(one.key, one.start, one.start + sign * part * one.step)
            ends[end] = float(np.interp(part, _FRACTIONS, cost_db)) + _NOISE_DB
        return Limit(min(ends), max(ends), max(ends, key=ends.__getitem__))

    def limits(self, share_db: float) -> dict[str, Limit]:
        """Return each input's limits, by its key, if it may cost this much."""
        return {
            one.key: self._limit(one, share_db * _SHARES.get(one.key, 1))
            for one in self._allowances
        }
