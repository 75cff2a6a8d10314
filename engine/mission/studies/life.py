"""A mission's whole life, which the pipeline goes through one year at a time.

So the time grows in proportion to the life, and the memory for moments does not grow at all. A year
also comes out the same whatever follows it, so that a longer life cannot undo an early failure.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from engine.mission.contacts.windows import Readout, Windows
from engine.mission.coverage import Coverage, Rates
from engine.mission.data.cubesat_totals import left_on_board_gb
from engine.mission.orbits.craft import chosen_sets, craft_names
from engine.mission.orbits.element_orbit import object_label
from engine.mission.orbits.ephemeris import Ephemeris, life_ephemeris
from engine.mission.orbits.fit import CONTRADICTED_KM
from engine.mission.pipeline import PairSurvey, Pipeline, pair_survey, pipeline_of
from engine.mission.step_function import StepFunction
from engine.numerics.progress import Progress, cached_study_progress, portion, portions
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.fields import Affects, inputs_up_to
from engine.scenario.mission_settings import HOUR_S, YEAR_S
from engine.scenario.scenario import Scenario

# A flight is most of a verdict's work. The rest is left for the stores, and for any other flight.
_PROGRESS_A_FLIGHT = 0.7

Summary = TypeVar("Summary")


def _check_uncontradicted(scenario: Scenario) -> None:
    for key, elements in chosen_sets(scenario) or ():
        if elements.contradicted_utc:
            cause = (
                f"from {elements.contradicted_utc:%Y-%m-%d} the ephemeris of "
                f"{object_label(elements)} lies over {CONTRADICTED_KM:g} km from the element set "
                "fitted to it, as happens when an orbit is kept or changed, so that set cannot "
                "judge the life. Move contacts.start_utc through the ephemeris to study each part, "
                "and use circular orbits to study the whole life."
            )
            raise ScenarioError(Fault(key, cause))


def life_of(scenario: Scenario, level: Affects | None = None) -> Scenario:
    """Return the scenario with its whole life as its span, for `life_ephemeris` to fly.

    Inputs that are declared above this level are reset, so that it can key a cache. The default
    keeps those that affect its windows.
    """
    _check_uncontradicted(scenario)
    contacts = scenario.contacts.model_copy(update={"hours": scenario.mission.life_s / HOUR_S})
    if level is None:
        # A fleet's schedule follows the data in its stores, but one CubeSat's windows do not.
        follows_data = craft_names(scenario).cubesats[1:] and scenario.mission.data_gb_per_day
        level = Affects.STORE if follows_data else Affects.ROUND_TRIP
    return inputs_up_to(scenario.model_copy(update={"contacts": contacts}), level)


def years_of(whole: Ephemeris) -> Iterator[Ephemeris]:
    """Yield the ephemeris of each year of a life. Its times count from the start of that year."""
    for number, end_s in enumerate(year_ends_s(whole.span_s)):
        yield whole.between(number * YEAR_S, end_s)


def year_ends_s(flown_s: float) -> list[float]:
    """Return the end of each year of a flight this long. The last one may be short."""
    return [*np.arange(YEAR_S, flown_s, YEAR_S).tolist(), flown_s]


class _Year(NamedTuple, Generic[Summary]):
    """What is kept of one year. Its times count from its own start."""

    readout: Readout
    summary: Summary


class Flight(NamedTuple, Generic[Summary]):
    """The link from the start until the life ends, or the CubeSat re-enters."""

    ephemeris: Ephemeris
    readout: Readout
    summaries: list[Summary]
    """What the study took from each year's coverage."""


def _joined_windows(years: Sequence[Windows]) -> Windows:
    """Return the years' windows on one clock. One that runs through the end of a year stays one."""
    year = np.arange(len(years)).repeat([len(one) for one in years])
    whole = Windows.join(years)
    # Each interrogator's windows are brought together, so that the two parts of one are neighbours.
    order = whole.interrogators.argsort(kind="stable")
    whole, starts_s = whole.take(order), YEAR_S * year[order]
    opens_s, closes_s = whole.spans_s.T + starts_s
    is_same_pair = (np.diff(whole.cubesats) == 0) & (np.diff(whole.interrogators) == 0)
    carries_on = (np.diff(starts_s) > 0) & (opens_s[1:] == closes_s[:-1]) & is_same_pair
    is_first, is_last = np.ones((2, len(whole)), bool)
    is_first[1:] = is_last[:-1] = ~carries_on
    firsts = replace(whole, turn_s=whole.turn_s + starts_s).take(is_first)
    spans_s = np.column_stack([opens_s[is_first], closes_s[is_last]])
    return Windows.in_order([replace(firsts, spans_s=spans_s)])


def _joined(years: Sequence[Readout]) -> Readout:
    rate_mbps = StepFunction.joined([year.rate_mbps for year in years], YEAR_S)
    cubesats_mbps = [rate_mbps]
    if years[0].cubesats_mbps[1:]:
        by_cubesat = zip(*(year.cubesats_mbps for year in years), strict=True)
        cubesats_mbps = [StepFunction.joined(parts, YEAR_S) for parts in by_cubesat]
    return Readout(_joined_windows([year.windows for year in years]), rate_mbps, cubesats_mbps)


def _after(pipeline: Pipeline, year: Readout) -> Pipeline:
    """Return the pipeline with the links that this year leaves up, and a fleet's data on board."""
    still_up = year.windows.take(year.windows.spans_s[:, 1] == YEAR_S)
    pairs = pipeline.ephemeris.pair_index(still_up.cubesats, still_up.interrogators)
    stores, count = pipeline.stores, len(year.cubesats_mbps)
    if count > 1 and stores.store:
        before_gb = stores.stored_gb or [0.0] * count
        left_gb = left_on_board_gb(year, stores.radios_mbps, stores.store, before_gb)
        stores = stores._replace(stored_gb=left_gb)
    return replace(pipeline, stores=stores, being_read=pairs.tolist())


# A verdict may fly a fleet with its own store and an unlimited one, and with and without its radio.
@lru_cache(maxsize=1)
def _surveys(life: Scenario, rates_of: object) -> dict[int, PairSurvey[Any]]:
    """Return the place in which the survey of each year's pairs is kept, once it has been made."""
    return {}


def _coverage(
    life: Scenario,
    year: int,
    pipeline: Pipeline,
    rates_of: Callable[[Scenario], Rates],
    progress: Progress,
) -> Coverage[Rates]:
    if pipeline.ephemeris.orbits.pair_count == 1:
        return pipeline.run(rates_of(life), progress)
    surveys = _surveys(inputs_up_to(life, Affects.ROUND_TRIP), rates_of)
    if year not in surveys:
        surveying, progress = portions(progress, 1, 1)
        surveys[year] = pair_survey(pipeline.ephemeris, rates_of(life), surveying)
    return pipeline.run_from_survey(surveys[year], progress)


def fly(
    life: Scenario,
    rates_of: Callable[[Scenario], Rates],
    summary_of: Callable[[Coverage[Rates]], Summary],
    radios_mbps: Sequence[StepFunction] = (),
) -> Flight[Summary]:
    """Return the flight of a scenario from `life_of`, with a new rate model for each year.

    A year's coverage holds all of its moments, so it is dropped once `summary_of` has seen it. The
    next year inherits the data on board, and a link that is still up needs no new acquisition.
    A fleet's schedule allows for `radios_mbps`, the rates of its radios over the life.
    """

    def kept(coverage: Coverage[Rates]) -> _Year[Summary]:
        return _Year(coverage.readout, summary_of(coverage))

    whole = life_ephemeris(life)
    pipeline = pipeline_of(life, whole)
    years: list[_Year[Summary]] = []
    progress, count = cached_study_progress(_PROGRESS_A_FLIGHT), len(year_ends_s(whole.span_s))
    for number, ephemeris in enumerate(years_of(whole)):
        if years:
            pipeline = _after(pipeline, years[-1].readout)
        start_s = number * YEAR_S
        radios = [
            rate.between(start_s, start_s + ephemeris.span_s).compacted() for rate in radios_mbps
        ]
        pipeline = replace(
            pipeline, ephemeris=ephemeris, stores=pipeline.stores._replace(radios_mbps=radios)
        )
        part = portion(progress, number, count)
        years.append(kept(_coverage(life, number, pipeline, rates_of, part)))
    readouts, summaries = zip(*years, strict=True)
    return Flight(whole, _joined(readouts), list(summaries))
