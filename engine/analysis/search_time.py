"""The search for the CubeSat at one range: how long it takes, and how that depends on the beam."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.analysis.fading import Curve
from engine.link.link import system_of
from engine.metrics.performance import performance
from engine.metrics.spiral_search import Signal, Spiral, SpiralSearch
from engine.numerics.arrays import Array, Values
from engine.scenario.acquisition import (
    ELEMENT_SET_ERROR_M,
    GPS_ERROR_M,
    is_wider_than_own,
    search_beams_urad,
)
from engine.scenario.scenario import Scenario

_POINTS = 81
# Where a wider beam would be too faint to help, listening takes at least a third of each step.
_SIGNAL_LIMITED_FRACTION = 0.33


@dataclass(frozen=True)
class SearchTime:
    """The interrogator's search for the CubeSat at one range, after the required margin.

    Attributes
    ----------
    search_s : float
        The time to scan the whole cone of uncertainty, in seconds. It does not include
        `contacts.acquisition_s`.
    divergence_urad : float
        The search beam's 1/e² full angle, in µrad: the one that is set, or else the best.
    cells : float
        The number of steps in the spiral.
    dwell_ms : float
        The time spent on each step, in ms.

    Examples
    --------
    >>> import engine
    >>> scenario = engine.Scenario().with_values({"acquisition.position_error_m": 1000})
    >>> search = engine.evaluate(scenario, 500).acquisition
    >>> round(search.search_s), search.divergence_urad
    (41, 200.0)
    """

    search_s: float
    divergence_urad: float
    cells: float
    dwell_ms: float


@dataclass(frozen=True)
class BeamTrade:
    """The search at one range for one position error, with each beam that it may use."""

    position_error_m: float
    search_s: Curve
    """Against the beam's width in µrad."""
    own: SearchTime
    best: SearchTime
    used: SearchTime
    """With the beam that is set, or else the best."""
    pace_limit: Literal["field_of_view", "signal"]
    """What keeps the search with that beam from covering the sky faster."""
    is_cone_from_position: bool
    """Whether the position error adds more to the cone than the interrogator's pointing does."""
    needs_zoom: bool
    """Whether the beam that is used is wider than the link's own."""


def _signal_at(scenario: Scenario, range_km: Values) -> Signal:
    link = system_of(scenario).at(np.atleast_1d(range_km) * 1e3).as_judged()
    return Signal(link.range_m, performance(link, [])["mean_signal_power_w"], link.noise)


def _in_users_units(spiral: Spiral) -> SearchTime:
    figures = spiral.search_s, spiral.beam_urad, spiral.steps, 1e3 * spiral.dwell_s
    return SearchTime(*(float(figure[0]) for figure in figures))


def search_time(scenario: Scenario, range_km: float) -> SearchTime | None:
    """Return the scenario's search at this range, or None if it makes none."""
    if not scenario.acquisition.searches:
        return None
    search = SpiralSearch(scenario, scenario.acquisition)
    return _in_users_units(search.at(_signal_at(scenario, range_km)))


def search_times_s(scenario: Scenario, range_km: Array) -> list[float | None]:
    """Return the length of the search at each range, or None at each if the scenario makes none."""
    if not scenario.acquisition.searches:
        return [None] * len(range_km)
    search = SpiralSearch(scenario, scenario.acquisition)
    return [*search.at(_signal_at(scenario, range_km)).search_s.tolist()]


def _beam_trade(scenario: Scenario, signal: Signal, position_error_m: float) -> BeamTrade:
    settings = scenario.acquisition.model_copy(update={"position_error_m": position_error_m})
    search = SpiralSearch(scenario, settings)
    beams_urad, best_urad = search_beams_urad(scenario), search.best_beam_urad(signal)
    plotted_urad = np.union1d(np.geomspace(*beams_urad, _POINTS), best_urad)
    used = search.at(signal)
    is_faint = used.listening_s[0] > _SIGNAL_LIMITED_FRACTION * used.dwell_s[0]
    return BeamTrade(
        position_error_m,
        Curve(plotted_urad, search.with_beam(signal, plotted_urad).search_s),
        own=_in_users_units(search.with_beam(signal, np.array(beams_urad[:1]))),
        best=_in_users_units(search.with_beam(signal, best_urad)),
        used=_in_users_units(used),
        pace_limit="signal" if is_faint else "field_of_view",
        is_cone_from_position=bool(
            search.position_error_urad(signal.range_m)[0] > settings.pointing_error_urad
        ),
        needs_zoom=is_wider_than_own(scenario, float(used.beam_urad[0])),
    )


def beam_trades(scenario: Scenario, range_km: float) -> dict[float, BeamTrade]:
    """Return the trades by position error: any that is set, an element set's and a GPS fix's."""
    signal = _signal_at(scenario, range_km)
    errors_m = scenario.acquisition.position_error_m, ELEMENT_SET_ERROR_M, GPS_ERROR_M
    return {m: _beam_trade(scenario, signal, m) for m in errors_m if m is not None}
