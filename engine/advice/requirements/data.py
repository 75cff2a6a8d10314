"""Data: all that is made must reach the ground. That takes three things.

1. The links keep up, and so does each interrogator's downlink. By the end of each year and of the
   life, they could have carried all that was made. Judging each year stops good late years from
   hiding a bad early one.
2. No byte grows older than the longest wait, counting those that are still in orbit at the end.
3. Nothing is lost, to a full store or at re-entry.

More storage can mend only the third, so the first two are looked for in an unlimited store.
"""

from dataclasses import replace

import numpy as np

from engine.advice.case import Case
from engine.advice.model import Measure, Requirement, RequirementRow
from engine.advice.requirements.ground import (
    an_interrogator,
    downlink_behind_by_s,
    downlink_behind_text,
)
from engine.advice.rounding import (
    duration_limit_text,
    duration_texts,
    percent_text,
    round_down,
    round_storage_gb,
    storage_text,
)
from engine.analysis.resources import within
from engine.mission.data.cubesat_totals import CubeSatTotals
from engine.mission.data.store import Storage
from engine.mission.orbits.craft import craft_names
from engine.mission.step_function import gigabytes_until
from engine.mission.studies.gaps import longest_gap_until_s
from engine.mission.studies.life import year_ends_s
from engine.physics.sun import DAY_S
from engine.scenario.labels import gigabytes_text, names_text, time_span_text
from engine.scenario.mission_settings import HOUR_S, YEAR_S


class Data(Requirement):
    """The fraction of the data that is delivered. Its margin is the storage that is to spare."""

    name, label, unit = "data", "Data", "GB"

    def applies(self, case: Case) -> bool:
        return bool(case.scenario.mission.data_gb_per_day)

    def limit(self, case: Case) -> float:
        return 1.0

    def measure(self, case: Case) -> Measure:
        store, storage_gb = _store(case), case.scenario.mission.storage_gb
        unlimited = _with_unlimited_storage(case)
        if (end_s := _any_behind_by_s(unlimited)) is not None:
            remark = f"The percentage is what has been delivered by {_when_text(case, end_s)}"
            return Measure(_fraction_landed(case, end_s), None, False, remark)
        if _is_late(unlimited):
            remark = "The percentage is the data delivered within the longest allowed wait"
            return Measure(_fraction_in_time(case), None, False, remark)
        needed_gb = _store(unlimited).lossless_storage_gigabytes
        return Measure(
            1 - store.lost_gigabytes / store.made_gigabytes,
            None if storage_gb is None else storage_gb - needed_gb,
            not store.lost_gigabytes,
            f"It needs {storage_text(needed_gb, storage_gb)} of storage{_unsent_text(case)}",
        )

    def why_missed(self, case: Case, row: RequirementRow) -> str:
        store, unlimited = _store(case), _with_unlimited_storage(case)
        causes = []
        if (end_s := _behind_by_s(unlimited)) is not None:
            causes.append(_behind_text(unlimited, end_s))
        if (end_s := downlink_behind_by_s(unlimited)) is not None:
            causes.append(downlink_behind_text(unlimited, end_s))
        if causes:
            return " ".join(causes)
        if _is_late(unlimited):
            return _late_text(unlimited)
        if not store.overflow_gigabytes:
            lost = gigabytes_text(store.lost_at_reentry_gigabytes)
            who = "CubeSats re-enter" if case.cubesats[1:] else "The CubeSat re-enters"
            return f"{who} with {lost} still on board."
        return (
            f"The storage fills up between contacts, so "
            f"{percent_text(store.overflow_gigabytes / store.made_gigabytes)} of the data is lost "
            f"unless the storage holds {gigabytes_text(enough_storage_gb(case) or 0)}."
        )

    def limit_text(self, limit: float | None) -> str:
        return "100%"

    def figure_texts(self, row: RequirementRow) -> tuple[str, str]:
        percent = 100 if row.met else min(round_down(100 * (row.achieved or 0), places=1), 99.9)
        if row.margin is None:
            return f"{percent:g}%", "unlimited" if row.met else "none"
        spare = gigabytes_text(abs(round_down(row.margin, 3)))
        return f"{percent:g}%", f"{'-' if row.margin < 0 else '+'}{spare}"


def enough_storage_gb(case: Case) -> float | None:
    """Return the store that loses nothing, rounded up, or None if no size would meet the row."""
    unlimited = _with_unlimited_storage(case)
    if _any_behind_by_s(unlimited) is not None or _is_late(unlimited):
        return None
    return round_storage_gb(_store(unlimited).lossless_storage_gigabytes)


def is_oversubscribed(case: Case) -> bool:
    """Return whether a fleet falls behind because it makes more than its links can carry."""
    if not case.cubesats[1:] or case.storage is None:
        return False
    unlimited = _with_unlimited_storage(case)
    end_s = _behind_by_s(unlimited)
    return end_s is not None and _is_short(unlimited, end_s)


def _store(case: Case) -> Storage:
    assert case.storage, "the row applies only if data is made"
    return case.storage


def _with_unlimited_storage(case: Case) -> Case:
    if not _store(case).overflow_gigabytes:
        return case
    return replace(case, scenario=case.scenario.with_values({"mission.storage_gb": None}))


def _made_gb(case: Case, time_s: float) -> float:
    """Return what one CubeSat makes in this time."""
    return (case.scenario.mission.data_gb_per_day or 0) * time_s / DAY_S


def _mean_made_gb(case: Case, end_s: float) -> float:
    """Return what a CubeSat has made by this time on average, since some may have re-entered."""
    return float(np.mean([_made_gb(case, min(end_s, one.span_s)) for one in case.cubesats]))


def _capacity_gb(cubesat: CubeSatTotals, end_s: float) -> float:
    links = filter(None, (cubesat.rate_mbps, cubesat.radio_mbps))
    return sum(gigabytes_until(rate_mbps, end_s) for rate_mbps in links)


def _mean_capacity_gb(case: Case, end_s: float) -> float:
    return float(np.mean([_capacity_gb(one, end_s) for one in case.cubesats]))


def _is_short(case: Case, end_s: float) -> bool:
    return _mean_capacity_gb(case, end_s) < _mean_made_gb(case, end_s)


def _has_kept_up(case: Case, cubesat: CubeSatTotals, end_s: float, is_fleet_short: bool) -> bool:
    end_s = min(end_s, cubesat.span_s)
    if _capacity_gb(cubesat, end_s) >= _made_gb(case, end_s):
        return True
    gap_s, levels = longest_gap_until_s(cubesat.windows_s, end_s), cubesat.store_levels
    takes_turns = case.cubesats[1:] and len(cubesat.windows_s)
    if not takes_turns or not levels or gap_s > case.scenario.mission.longest_wait_s:
        return False
    # In a fleet a turn ends once the store is empty, so its windows understate what they could
    # carry, and its backlog tells instead. That may be one gap's data. If the fleet as a whole has
    # capacity to spare, it may be that of two gaps and a day.
    backlog_gb = np.interp(end_s, levels.time_s, levels.stored_gb)
    allowed_s = gap_s if is_fleet_short else 2 * gap_s + DAY_S
    return within(float(backlog_gb), _made_gb(case, allowed_s))


def _behind_by_s(case: Case) -> float | None:
    """Return the first end of a year, or of the life, by which the links have not kept up."""
    for end_s in year_ends_s(case.flown_s):
        is_short = _is_short(case, end_s)
        if not all(_has_kept_up(case, one, end_s, is_short) for one in case.cubesats):
            return end_s
    return None


def _any_behind_by_s(case: Case) -> float | None:
    return min(filter(None, (_behind_by_s(case), downlink_behind_by_s(case))), default=None)


def is_held_up_on_interrogator(case: Case) -> bool:
    """Return whether a downlink falls behind, or data outstays the longest wait behind one."""
    if case.storage is None:
        return False
    unlimited = _with_unlimited_storage(case)
    is_late = unlimited.delivery.longest_wait_s > case.scenario.mission.longest_wait_s
    return is_late or downlink_behind_by_s(unlimited) is not None


def _is_late(case: Case) -> bool:
    return HOUR_S * (_store(case).oldest_byte_h or 0) > case.scenario.mission.longest_wait_s


def _fraction_landed(case: Case, end_s: float) -> float:
    return case.delivery.landed_gb(end_s) / (len(case.cubesats) * _mean_made_gb(case, end_s))


def _fraction_in_time(case: Case) -> float:
    """Return the fraction of the data that lands within the longest wait.

    Data that is made less than one wait before the end is left out, since it cannot yet be late.
    """
    wait_s, sent_gb, made_gb = case.scenario.mission.longest_wait_s, 0.0, 0.0
    for levels in (one.store_levels for one in case.cubesats if one.store_levels):
        last_s = max(levels.time_s[-1] - wait_s, 0)
        sent_gb += min(np.interp(last_s, levels.time_s, levels.taken_gb), levels.sent_gb[-1])
        made_gb += _made_gb(case, last_s)
    return max(float(sent_gb - _store(case).late_gigabytes) / made_gb, 0)


def _when_text(case: Case, end_s: float) -> str:
    if not end_s % YEAR_S:
        return f"the end of year {end_s / YEAR_S:.0f}"
    return "re-entry" if end_s < case.scenario.mission.life_s else "the end of the life"


def _behind_text(case: Case, end_s: float) -> str:
    count, has_radio = len(case.cubesats), case.scenario.radio.is_flown
    made_gb = _made_gb(case, DAY_S)
    capacity_gb = made_gb * _mean_capacity_gb(case, end_s) / _mean_made_gb(case, end_s)
    made, capacity = gigabytes_text(count * made_gb), gigabytes_text(count * capacity_gb)
    if capacity == made:
        capacity = f"just under {made}"
    if count > 1 and capacity_gb >= made_gb:
        behind = [one.name for one in case.cubesats if not _has_kept_up(case, one, end_s, False)]
        return f"Too little can be read from {names_text(behind)} to keep up with what is made."
    if count > 1 and capacity_gb and not case.is_radio_alone:
        are_several = craft_names(case.scenario).interrogators[1:]
        who, they = ("interrogators are", "they") if are_several else ("interrogator is", "it")
        return (
            f"The {who} oversubscribed by {percent_text(made_gb / capacity_gb - 1)}: the {count} "
            f"CubeSats make {made} a day, and {'with the radios ' if has_radio else ''}{they} can "
            f"read {capacity}."
        )
    links = "The radio" if case.is_radio_alone else "The two links" if has_radio else "The link"
    carried = f"only {capacity} a day" if capacity_gb else "nothing"
    return (
        f"{links} can carry {carried} up to {_when_text(case, end_s)}, and {made} is made "
        "each day, so no storage is enough."
    )


def _unsent_text(case: Case) -> str:
    """Return a clause on the data that is left at the end, if it is more than a usual gap makes."""
    store, usual_s = _store(case), case.scenario.mission.usual_wait_s
    left_gb = store.left_gigabytes + store.sent_gigabytes - store.landed_gigabytes
    if left_gb <= len(case.cubesats) * _made_gb(case, usual_s):
        return ""
    percent = percent_text(left_gb / store.made_gigabytes)
    return f", and {percent} of the data is still in orbit at the end"


def _late_text(case: Case) -> str:
    store, wait_s = _store(case), case.scenario.mission.longest_wait_s
    oldest_s, relayed_s = (
        HOUR_S * (store.oldest_byte_h or 0),
        HOUR_S * store.oldest_on_interrogator_h,
    )
    oldest, limit = duration_texts(oldest_s, wait_s)[0], duration_limit_text(wait_s)
    stays = f"on board for up to {oldest}"
    if oldest_s - relayed_s <= wait_s:
        who = an_interrogator(case.delivery)
        stays = f"in orbit for up to {oldest}, {time_span_text(relayed_s)} of that on {who}"
    return f"Data stays {stays}, but the longest allowed wait is {limit}{_unsent_text(case)}."
