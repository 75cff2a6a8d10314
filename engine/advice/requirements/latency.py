"""Latency: no byte may grow older than `mission.max_latency_h` before it reaches the ground.

The figure is the age of the oldest byte of any CubeSat, at any time in the life. A byte that is
still in orbit at the end counts with the age that it has then, so data that never lands cannot
hide. A byte that finds the store full is lost, which is for the row `data` to judge. If every byte
is lost in that way there is no figure, and the row is missed.

If no data is made, the figure is the longest that a single byte could have taken.
"""

from collections.abc import Iterator

from engine.advice.case import Case
from engine.advice.model import Measure, Requirement, RequirementRow
from engine.advice.requirements.contact import rare_meetings_text
from engine.advice.requirements.ground import an_interrogator, long_wait_text, stranded_text
from engine.advice.rounding import duration_limit_text, duration_texts
from engine.mission.data.store import Storage
from engine.mission.orbits.craft import craft_names
from engine.mission.studies.outlook_result import longest_gap_of_any_s
from engine.mission.studies.terminal_outlook import perfect_optics_totals
from engine.scenario.labels import time_span_text, upper_first
from engine.scenario.mission_settings import HOUR_S


class Latency(Requirement):
    """The worst latency, against its limit."""

    name, label, unit = "latency", "Latency", "h"

    def applies(self, case: Case) -> bool:
        return case.scenario.mission.max_latency_h is not None

    def limit(self, case: Case) -> float:
        return case.scenario.mission.max_latency_h or 0

    def measure(self, case: Case) -> Measure:
        if (latency_s := worst_latency_s(case)) is None:
            return Measure(None, None, False)
        remark = (
            "" if case.storage else "No data is made, so this is the longest that a byte could take"
        )
        spare_h = self.limit(case) - latency_s / HOUR_S
        # Data that can never land is late, however long the limit may be.
        if spare_h >= 0 and case.timed_delivery.has_stranded_data:
            return Measure(latency_s / HOUR_S, None, False, remark)
        return Measure(latency_s / HOUR_S, spare_h, spare_h >= 0, remark)

    def why_missed(self, case: Case, row: RequirementRow) -> str:
        if row.achieved is None:
            return "No data is ever stored or sent, so none arrives in time."
        return " ".join(_causes(case, HOUR_S * self.limit(case))) or _both_waits_text(case)

    def limit_text(self, limit: float | None) -> str:
        return f"≤ {duration_limit_text(HOUR_S * (limit or 0))}"

    def figure_texts(self, row: RequirementRow) -> tuple[str, str]:
        if row.achieved is None:
            return "none", ""
        worst, spare = duration_texts(HOUR_S * row.achieved, HOUR_S * (row.required or 0))
        return ("never arrives", "none") if row.margin is None else (worst, spare)


def worst_latency_s(case: Case) -> float | None:
    """Return the age of the oldest byte, or None if data is made but is never stored or sent."""
    store = case.timed_delivery.storage
    return None if store is None or store.oldest_byte_h is None else HOUR_S * store.oldest_byte_h


def _is_late_on_board(case: Case) -> bool:
    longest_h = max(one.longest_on_board_h or 0 for one in case.timed_delivery.cubesats)
    return longest_h > (case.scenario.mission.max_latency_h or 0)


def is_late_from_interrogator(case: Case) -> bool:
    """Return whether the way from the interrogators to the ground could miss the limit by itself.

    A gap between stations counts too, since more frequent windows would run into it.
    """
    delivery = case.timed_delivery
    longest_s = max(delivery.longest_wait_s, delivery.longest_without_station_s)
    return delivery.has_stranded_data or longest_s > case.scenario.mission.greatest_age_s


def _causes(case: Case, limit_s: float) -> Iterator[str]:
    """Yield a sentence on each of the two waits that is over the limit by itself."""
    if _is_late_on_board(case):
        yield _on_board_text(case, limit_s)
    if stranded := stranded_text(case, case.timed_delivery):
        yield stranded
    elif case.timed_delivery.longest_wait_s > limit_s:
        yield long_wait_text(case, limit_s)


def _on_board_text(case: Case, limit_s: float) -> str:
    """The cause is the orbits, or else the link's gaps, or else a backlog."""
    limit, gap_s = duration_limit_text(limit_s), longest_gap_of_any_s(case.cubesats)
    if not case.is_radio_alone and is_beyond_optics(case):
        orbits, radio = _orbits_text(case), _radio_text(case)
        return f"{orbits}, so no optics can give a latency of {limit}{radio}."
    if gap_s > limit_s:
        who = "A CubeSat" if case.cubesats[1:] else "The CubeSat"
        gap = duration_texts(gap_s, limit_s)[0]
        because = f", because {rare}" if (rare := rare_meetings_text(case, gap_s)) else ""
        return f"{who} goes without a link for up to {gap}, which is longer than {limit}{because}."
    return (
        f"No gap is longer than {limit}, but data is made faster than it is sent for long "
        "enough that a backlog builds up."
    )


def _both_waits_text(case: Case) -> str:
    delivery = case.timed_delivery
    assert delivery.storage, "a timed delivery has data"
    wait_s = HOUR_S * delivery.storage.oldest_on_interrogator_h
    return (
        f"The oldest byte waits {time_span_text((worst_latency_s(case) or 0) - wait_s)} on the "
        f"CubeSat, and then {time_span_text(wait_s)} on {an_interrogator(delivery)}."
    )


def latency_texts(store: Storage) -> tuple[str, str]:
    """Return the mean latency and the worst. Only the worst counts what has not yet landed."""
    mean, worst = (
        "none delivered" if hours is None else time_span_text(HOUR_S * hours)
        for hours in (store.mean_latency_h, store.oldest_byte_h)
    )
    return mean, worst


def is_beyond_optics(case: Case) -> bool:
    """Return whether the wait on board would be too long even with perfect optics.

    That link, of any reach and rate, is flown on the first CubeSat, with its store and any radio.
    """
    # With several interrogators one is nearly always in sight, and each would take another flight.
    if craft_names(case.scenario).interrogators[1:] or not _is_late_on_board(case):
        return False
    ideal = perfect_optics_totals(case.scenario)
    latency_h = longest_gap_of_any_s([ideal]) / HOUR_S
    if case.storage:
        latency_h = ideal.longest_on_board_h or 0
    return latency_h > (case.scenario.mission.max_latency_h or 0)


def _orbits_text(case: Case) -> str:
    """Return a clause on how long the orbits keep the two satellites apart."""
    hidden_s = perfect_optics_totals(case.scenario).longest_gap_s
    hidden = time_span_text(hidden_s)
    if rare := rare_meetings_text(case, hidden_s):
        return f"{upper_first(rare)} and are out of each other's sight for up to {hidden}"
    return f"Earth or the Sun blocks the line of sight for up to {hidden}"


def _radio_text(case: Case) -> str:
    """Return a clause on why any radio does not make up for that."""
    if not case.scenario.radio.is_flown:
        return ""
    gap_s = longest_gap_of_any_s([perfect_optics_totals(case.scenario)])
    if gap_s > HOUR_S * (case.scenario.mission.max_latency_h or 0):
        return f", and the radio still leaves gaps of {time_span_text(gap_s)}"
    return ", and the radio is too slow to empty the storage"
