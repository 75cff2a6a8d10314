"""What a life would cost to study, so that one with too many craft is refused at once.

The cost follows a few counts, which are estimated from samples of the life. No clock is read, so a
scenario is refused on every machine or on none.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.mission.orbits.ephemeris import Ephemeris, life_ephemeris
from engine.mission.pipeline import pair_survey
from engine.mission.radio import radio_contacts
from engine.mission.rate.rate_table import RateTable
from engine.mission.studies.life import life_of
from engine.numerics.progress import Progress, cached_study_progress, portion
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.labels import counted
from engine.scenario.mission_settings import YEAR_S
from engine.scenario.scenario import Scenario

# These are a job's usual deadline, and the memory that a study should stay within.
_MOST_SECONDS, _MOST_MEGABYTES = 600, 500
_WORKING_MEGABYTES = 170
# A life of up to this many years of one pair is far below both limits, and so is not sampled.
_ALWAYS_FITS = 40
_MOST_YEARS_SAMPLED, _PARTS_OF_A_YEAR = 3, 10


class _Counts(NamedTuple):
    pair_years: float
    passes: float
    choices: float
    """The CubeSats in view, summed over the stretches in which no CubeSat's rate changes."""
    radio_steps: float
    interrogator_years: float


def _counted(life: Scenario, year: Ephemeris, progress: Progress) -> _Counts:
    """Return a year's counts, from the whole fleet over a part of it and one radio over it all.

    The first interrogator stands for them all.
    """
    orbits, first = year.orbits, year.only(slice(None), slice(1))
    part = first.between(0, year.span_s / _PARTS_OF_A_YEAR)
    closables_mbps = pair_survey(part, RateTable(life), progress).closables_mbps
    edges_s = np.unique(np.concatenate([rate.edges_s for rate in closables_mbps]))
    passes_s = np.concatenate([rate.spans_s() for rate in closables_mbps])
    radios = len(orbits.cubesats) if life.radio.is_to_ground else orbits.pair_count
    first_radio = radio_contacts(life.radio, first.of_cubesat(0))
    parts = _PARTS_OF_A_YEAR * len(orbits.interrogators)
    return _Counts(
        orbits.pair_count,
        parts * len(passes_s),
        parts * np.diff(edges_s.searchsorted(passes_s)).sum(),
        radios * sum(len(one.link.rate_mbps.values) for one in first_radio),
        len(orbits.interrogators),
    )


def _costs(life: Scenario, counts: _Counts, is_relayed: bool) -> tuple[float, float]:
    """Return the seconds of one flight, and the megabytes that it keeps (docs/performance.md)."""
    # Sharing time takes linear programmes, which are slower than following plain stores.
    choice_s = 30e-6 if counts.radio_steps else 15e-6 if life.mission.data_gb_per_day else 27e-6
    seconds = np.array(_Counts(0.1, 100e-6, choice_s, 8e-6, 0))
    megabytes = np.array(_Counts(0, 150e-6, 0, 11e-6 if life.radio.is_to_ground else 19e-6, 0))
    if is_relayed:
        seconds += _Counts(0, 0, 0, 0, 0.13)
        megabytes += _Counts(0, 340e-6, 0, 0 if life.radio.is_to_ground else 60e-6, 0.3)
    return float(seconds @ counts), float(megabytes @ counts)


# A refusal is cached too, since each view of a page asks for the same life.
@lru_cache(maxsize=16)
def _fault(life: Scenario, is_relayed: bool) -> Fault | None:
    whole = life_ephemeris(life)
    if whole.orbits.pair_count * whole.span_s <= _ALWAYS_FITS * YEAR_S:
        return None
    count = min(math.ceil(life.mission.years), _MOST_YEARS_SAMPLED)
    progress = cached_study_progress(0.05)
    year_s, samples = min(YEAR_S, whole.span_s), []
    for index in range(count):
        start_s = (index + 0.5) / count * (whole.span_s - year_s)
        year = whole.between(start_s, start_s + year_s)
        samples.append(_counted(life, year, portion(progress, index, count)))
    counts = _Counts(*np.mean(samples, 0) * whole.span_s / year_s)
    seconds, kept_mb = _costs(life, counts, is_relayed)
    excess = max(seconds / _MOST_SECONDS, kept_mb / (_MOST_MEGABYTES - _WORKING_MEGABYTES))
    if excess <= 1:
        return None
    cubesats, interrogators = len(whole.orbits.cubesats), len(whole.orbits.interrogators)
    craft, fewer = counted(cubesats, "CubeSat"), "CubeSats"
    if interrogators > 1:
        craft, fewer = f"{craft} and {interrogators} interrogators", "craft"
    cause = (
        f"the life of {craft} on these orbits would take about "
        f"{math.ceil(seconds / 60)} minutes and {math.ceil(_WORKING_MEGABYTES + kept_mb)} MB to "
        f"study, and the limits are {_MOST_SECONDS // 60} minutes and {_MOST_MEGABYTES} MB."
    )
    if years := int(whole.span_s / YEAR_S / excess):
        return Fault("mission.years", f"{cause} Reduce it to about {years}, or fly fewer {fewer}.")
    section = "fleet" if cubesats > 1 else "relay"
    key = f"{section}.count" if life.contacts.is_designed else f"{section}.others"
    return Fault(key, f"{cause} Fly fewer {fewer}.")


def check_workload(scenario: Scenario) -> None:
    """Raise ScenarioError if the scenario's life is too large to be studied."""
    if fault := _fault(life_of(scenario), scenario.relay.downlink_mbps is not None):
        raise ScenarioError(fault)
