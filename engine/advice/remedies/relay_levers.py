"""The levers of the relay: more interrogators, and a better way from them to the ground."""

import math
from collections.abc import Iterator
from functools import partial

from engine.advice.case import Case
from engine.advice.model import Remedy
from engine.advice.remedies.lever import Ladder, Lever, rising_values
from engine.advice.remedies.orbit_levers import steadiest_steps
from engine.advice.requirements.ground import downlink_overload
from engine.mission.orbits.revisit import revisit_s
from engine.numerics.arrays import TINY
from engine.physics.sun import DAY_S
from engine.scenario.labels import counted, rate_text
from engine.scenario.mission_settings import (
    DOWNLINK_RATE,
    INTERROGATOR_COUNT,
    MAX_INTERROGATORS,
)

# The least rate of the downlink is found to within this ratio.
_RATE_PRECISION = 1.1
# The least count is sought from this fraction of its estimate on.
_FEWEST_FRACTION = 0.8
# A planner would try a radio or other orbits before building more than this many.
_FEW_MORE = 7
# A gap of this many times the interval between meetings shows that some are being missed.
MISSED_RATIO = 1.5
# If the longest gap itself calls for this many, the link is down for a season, and none is tried.
_HOPELESS_COUNT = 4 * MAX_INTERROGATORS


def _gap_ratio(case: Case, limit_s: float) -> float:
    """Return how many times as often the CubeSat must meet an interrogator to keep gaps this short.

    It assumes that no meeting is missed. Each lasts as long however many interrogators there are.
    """
    worst = max(case.cubesats, key=lambda one: one.longest_gap_s)
    if worst.longest_gap_s <= limit_s:
        return 1
    up_fraction = worst.contact_s / worst.span_s
    between_s = min(revisit_s(case.scenario), worst.longest_gap_s / (1 - up_fraction))
    return between_s / (limit_s + up_fraction * between_s + TINY)


def _count_ratio(case: Case, limit_s: float) -> float:
    """Return about how many times as many interrogators it takes to mend the first failure."""
    mission, outlook, store = case.scenario.mission, case.outlook, case.storage
    ratio = _gap_ratio(case, limit_s) if outlook.longest_cubesat_gap_s > limit_s else 1
    if store is None or mission.data_gb_per_day is None:
        return ratio
    optical_gb = store.made_gigabytes - (outlook.radio.delivered_gigabytes if outlook.radio else 0)
    ratio = max(ratio, optical_gb / (outlook.daily_gigabytes.sum() + TINY), downlink_overload(case))
    if ratio > 1 or mission.storage_gb is None:
        return ratio
    return _gap_ratio(case, DAY_S * mission.storage_gb / mission.data_gb_per_day)


def _counts(old: int, estimate: float) -> Iterator[range]:
    """Yield the counts just up to the estimate, and then ever longer runs of greater ones."""
    start = max(old + 1, math.ceil(_FEWEST_FRACTION * estimate))
    stop, length = max(start, math.ceil(estimate)) + 1, 1
    while start <= MAX_INTERROGATORS:
        yield range(start, min(stop, MAX_INTERROGATORS + 1))
        start, stop, length = stop, stop + length, 2 * length


def _count_step(old: int, new: int) -> Remedy:
    return Remedy(
        {INTERROGATOR_COUNT: new},
        {INTERROGATOR_COUNT: new},
        f"{new} interrogators",
        counted(old, "interrogator"),
        f"That takes {counted(new - old, 'more satellite')} in the same orbit.",
    )


def _more_interrogators(case: Case, are_many: bool) -> Iterator[Ladder]:
    """Yield counts from an estimate up, if that is a few more, or if it is many more.

    If meetings are being missed, the planes are kept together too. That saves interrogators.
    """
    scenario, mission, old = case.scenario, case.scenario.mission, case.scenario.relay.count
    if not scenario.contacts.is_designed or scenario.contacts.interrogator_keeps == "formation":
        return
    limit_s = mission.greatest_age_s
    # No number of them shortens an interrogator's own wait for a station.
    if mission.is_stated:
        limit_s -= case.timed_delivery.longest_without_station_s
    gap_s = case.outlook.longest_gap_s
    steady = steadiest_steps(case) if gap_s > MISSED_RATIO * revisit_s(scenario) else ()
    if limit_s <= 0 or (not steady and old * gap_s > _HOPELESS_COUNT * limit_s):
        return
    estimate = old * _count_ratio(case, limit_s)
    if (estimate > old + _FEW_MORE) != are_many:
        return
    for counts in _counts(old, estimate):
        yield [(*steady, _count_step(old, count)) for count in counts]


def _faster_downlinks(case: Case) -> Iterator[Ladder]:
    # Data that never waits for longer than a gap between stations is not held up by the rate.
    is_held_up = case.delivery.longest_wait_s > case.delivery.longest_without_station_s
    if (old_mbps := case.scenario.relay.downlink_mbps) is None or not is_held_up:
        return
    for rates_mbps in rising_values(DOWNLINK_RATE, old_mbps, _RATE_PRECISION, 2):
        yield [(_downlink_step(old_mbps, new_mbps),) for new_mbps in rates_mbps]


def _downlink_step(old_mbps: float, new_mbps: float) -> Remedy:
    return Remedy(
        {DOWNLINK_RATE: new_mbps},
        {DOWNLINK_RATE: new_mbps},
        f"a downlink of {rate_text(new_mbps)}",
        rate_text(old_mbps),
        "Each interrogator needs a faster transmitter, and each station a receiver for it.",
    )


def _network(case: Case) -> Iterator[Ladder]:
    if (old_mbps := case.scenario.relay.downlink_mbps) is not None:
        step = Remedy(
            {DOWNLINK_RATE: None},
            {},
            "an unbroken link to the ground through a relay network",
            f"a downlink of {rate_text(old_mbps)} to the stations",
            "Each interrogator needs a terminal for that network, and time must be bought on it.",
        )
        yield [(step,)]


MORE_INTERROGATORS = Lever("more interrogators", partial(_more_interrogators, are_many=False))
MANY_INTERROGATORS = Lever("many more interrogators", partial(_more_interrogators, are_many=True))
FASTER_DOWNLINK = Lever("a faster downlink", _faster_downlinks)
RELAY_NETWORK = Lever("a relay network", _network)
