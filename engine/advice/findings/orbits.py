"""What is in doubt about the orbits: the cautions on a life, and the notices on a span."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta

from engine.advice.case import Case
from engine.advice.model import Finding
from engine.mission.orbits.craft import elements_so_far
from engine.mission.orbits.docking import DOCKED_KM, seems_docked
from engine.mission.orbits.element_orbit import object_name
from engine.mission.orbits.start import start_of
from engine.scenario.labels import km_text, listed, time_span_text
from engine.scenario.mission_settings import YEAR_DAYS, ElementSet

_STALE_DAYS = 14
_POOR_FIT_KM = 5
_COVERED_FRACTION = 0.99
# A fleet or a catalogue may have hundreds of sets with one fault.
_MOST_NAMED = 3


def _far_epoch_text(case: Case) -> str:
    start = start_of(case.scenario)
    ages = [(abs(start - one.epoch_utc).days, object_name(one)) for one in case.element_sets]
    days, name = max(ages, default=(0, ""))
    if days <= YEAR_DAYS:
        return ""
    return (
        f"The start is {days:,} days from the epoch of {name}, so its orbit may have been quite "
        "different then. Use elements from nearer the start."
    )


def _docking_text(case: Case) -> str:
    sets = elements_so_far(case.scenario)
    interrogators = sets.interrogators if case.needs_interrogator else []
    docked = [one for one in sets.cubesats if any(seems_docked(one, its) for its in interrogators)]
    if not docked:
        return ""
    return (
        f"{listed([*map(object_name, docked)])} may be docked to "
        f"{'an' if interrogators[1:] else 'the'} interrogator: the element sets stay within "
        f"{DOCKED_KM:g} km of each other, which is less than their error."
    )


def orbit_cautions(case: Case) -> Iterator[Finding]:
    """Yield the cautions on the orbits of a whole life."""
    texts = {"elements_stale": _far_epoch_text(case), "may_be_docked": _docking_text(case)}
    return (Finding(code, text, "Mission", "caution") for code, text in texts.items() if text)


def _stale_text(elements: ElementSet, start: datetime, end: datetime) -> str:
    days = max(abs(at - elements.epoch_utc) for at in (start, end)) / timedelta(days=1)
    if days <= _STALE_DAYS:
        return ""
    return (
        f"The span reaches {days:.0f} days from the epoch of {object_name(elements)}, so "
        "the windows' times are only indicative. Use newer elements or a shorter span."
    )


def _poor_fit_text(elements: ElementSet) -> str:
    if (worst_km := elements.fit_residual_km or 0) <= _POOR_FIT_KM:
        return ""
    return (
        f"The element set of {object_name(elements)} strays up to {km_text(worst_km)} km "
        "from its ephemeris, as happens with a manoeuvre. Use a span that has none."
    )


def _extrapolated_text(elements: ElementSet, start: datetime, end: datetime) -> str:
    name, span_s, covered_s = object_name(elements), (end - start).total_seconds(), 0.0
    if elements.fitted_to is None:
        return ""
    if elements.fitted_to == "state_before_manoeuvres":
        return f"{name} comes from one state vector, so drag and its manoeuvres are left out."
    if elements.fitted_to == "state":
        return (
            f"{name} comes from one state vector, so drag is left out and its position error "
            "grows by kilometres a day."
        )
    if elements.covered_from_utc and elements.covered_until_utc:
        overlap = min(end, elements.covered_until_utc) - max(start, elements.covered_from_utc)
        covered_s = max(overlap.total_seconds() - 3600 * elements.uncovered_h, 0)
    if covered_s >= _COVERED_FRACTION * span_s:
        return ""
    covered = time_span_text(covered_s) if covered_s else "none"
    return (
        f"The ephemeris that {name} was fitted to covers {covered} of the "
        f"{time_span_text(span_s)} that the span lasts, and the rest is extrapolated."
    )


def _decay_text(elements: ElementSet, start: datetime, lifetime_s: float) -> str:
    if math.isinf(lifetime_s):
        return ""
    return (
        f"The orbit of {object_name(elements)} decays at "
        f"{start + timedelta(seconds=lifetime_s):%Y-%m-%d %H:%M} UTC, so it has no windows after "
        "that."
    )


def _some(code: str, texts: Iterable[str]) -> Iterator[Finding]:
    """Yield a notice for each of the first few texts, and count the rest in the last of them."""
    given = list(filter(None, texts))
    if more := len(given[_MOST_NAMED:]):
        given[_MOST_NAMED - 1] += f" This also applies to {more:,} more."
    return (Finding(code, text, "Mission") for text in given[:_MOST_NAMED])


def element_notices(
    lifetimes_s: Sequence[tuple[ElementSet, float]], start: datetime, span_s: float
) -> Iterator[Finding]:
    """Yield the notices for these sets over a span. Each set comes with its lifetime."""
    sets, end = [one for one, _ in lifetimes_s], start + timedelta(seconds=span_s)
    yield from _some("elements_stale", (_stale_text(one, start, end) for one in sets))
    yield from _some("ephemeris_fit_poor", map(_poor_fit_text, sets))
    yield from _some(
        "ephemeris_extrapolated", (_extrapolated_text(one, start, end) for one in sets)
    )
    yield from _some("orbit_decays", (_decay_text(one, start, life) for one, life in lifetimes_s))
