"""When the link is up and at what rate: the ground of both the close-up and the outlook."""

from dataclasses import dataclass

import numpy as np

from engine.link.link import Link
from engine.mission.ephemeris import Ephemeris, LineOfSight
from engine.mission.history import History, gaps_between_s, is_within
from engine.mission.rate_table import RateTable
from engine.mission.resending import less_outage
from engine.mission.sampling import sampling_for
from engine.mission.scan import (
    changes_of_level,
    near_moments,
    scan,
    turning_points_s,
    with_moments,
)
from engine.numerics.arrays import Array, Indices
from engine.numerics.progress import Progress, portion
from engine.scenario.scenario import Scenario

# A margin further from zero than this opens and closes no window at its turn.
_NEAR_MARGIN_DB = 6
_NOTICED_MOMENTS = 200


@dataclass(frozen=True)
class Coverage:
    ephemeris: Ephemeris
    rates: RateTable
    sight: LineOfSight
    closable_s: Array
    """The spans in which the link could close, shaped (spans, 2) like the windows."""
    windows_s: Array
    """What is left of those after acquisition."""
    stepped_mbps: History
    rate_mbps: History
    """The step's rate, less what resending loses."""
    outage_met: History
    """1 inside a window while the outage limit is met too."""

    cubesats: Indices
    """The place in the fleet of each window's CubeSat."""

    def gaps_s(self) -> Array:
        return gaps_between_s(self.windows_s, self.ephemeris.span_s)


def after_acquisition_s(closable_s: Array, acquisition_s: float) -> Array:
    """A link that is up at the start is already acquired."""
    starts_s = closable_s[:, 0] + acquisition_s * (closable_s[:, 0] > 0)
    return np.column_stack([starts_s, closable_s[:, 1]]).compress(starts_s < closable_s[:, 1], 0)


def _margin_turns_s(rates: RateTable, sight: LineOfSight) -> Array:
    """A window that barely opens, or a gap that barely does, lies at a turn of a margin."""
    near = sight.take(near_moments(sight, rates.bound))
    turns_s = [
        turning_points_s(near.time_s, margin_db.clip(-_NEAR_MARGIN_DB, _NEAR_MARGIN_DB))
        for table in rates.tables
        for margin_db in table.margins_db(near.range_m, near.transverse_m_s, near.zenith_cosine)
    ]
    return np.unique(np.concatenate(turns_s).round(3)).clip(0, sight.time_s[-1])


def closable_rate(
    ephemeris: Ephemeris, rates: RateTable, sight: LineOfSight
) -> tuple[History, LineOfSight]:
    """The Mbit/s of the rate step that could close, and the moments that it was found from."""
    sight = with_moments(ephemeris, sight, _margin_turns_s(rates, sight))
    edges_s, steps = changes_of_level(
        ephemeris, sight.time_s, rates.steps(sight)[0], lambda at: rates.steps(at)[0]
    )
    return History(edges_s, rates.mbps[steps.clip(0, rates.down)]), sight


def coverage_in(
    ephemeris: Ephemeris,
    rates: RateTable,
    sight: LineOfSight,
    closable: History,
    windows_s: Array,
    cubesats: Indices,
) -> Coverage:
    steady = 1 * rates.steps(sight)[1]
    outage_met = History(
        *changes_of_level(ephemeris, sight.time_s, steady, lambda at: 1 * rates.steps(at)[1])
    )
    stepped_mbps = rate_mbps = closable.only_within(windows_s)
    if rates.tables[0].system.retransmits[0]:
        rate_mbps = less_outage(stepped_mbps, ephemeris, rates, sight.time_s)
    return Coverage(
        ephemeris,
        rates,
        sight,
        closable.spans_s(),
        windows_s,
        stepped_mbps,
        rate_mbps,
        outage_met.only_within(windows_s),
        cubesats,
    )


def pair_coverage(
    scenario: Scenario, ephemeris: Ephemeris, rates: RateTable, progress: Progress
) -> Coverage:
    sight = scan(ephemeris, rates.bound, portion(progress, 0, 3))
    rates.tabulate(sight, sampling_for(ephemeris.span_s), portion(progress, 1, 3))
    closable, sight = closable_rate(ephemeris, rates, sight)
    progress(0.85, "")
    windows_s = after_acquisition_s(closable.spans_s(), scenario.contacts.acquisition_s)
    only_one = np.zeros(len(windows_s), np.intp)
    return coverage_in(ephemeris, rates, sight, closable, windows_s, only_one)


def link_when_up(found: Coverage, sight: LineOfSight) -> Link:
    """The link at a few hundred of the moments inside windows, from the closest on."""
    during = sight.take(is_within(found.windows_s, sight.time_s))
    some = np.argsort(during.range_m)[:: len(during.range_m) // _NOTICED_MOMENTS + 1]
    return found.rates.links(during.take(some))
