"""What a fleet's life would cost to study, so that one which cannot be finished is refused at once.

The cost follows a few counts, which are estimated from samples of the life. No clock is read, so a
scenario is refused on every machine or on none.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.mission.orbits.ephemeris import Ephemeris, life_ephemeris
from engine.mission.pipeline import fleet_survey
from engine.mission.radio.contact import radio_contacts
from engine.mission.rate.rate_table import RateTable
from engine.numerics.progress import Progress, cached_study_progress, portion
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.mission_settings import YEAR_S
from engine.scenario.scenario import Scenario

# These are a job's usual deadline, and the memory that a study should stay within.
_MOST_SECONDS, _MOST_MEGABYTES = 600, 500
_WORKING_MEGABYTES = 170
# A life of up to this many CubeSat-years is far below both limits, and so is not sampled.
_ALWAYS_FITS = 40
_MOST_YEARS_SAMPLED, _PARTS_OF_A_YEAR = 3, 10


class _Counts(NamedTuple):
    cubesat_years: float
    passes: float
    choices: float
    """The CubeSats in view, summed over the stretches in which no CubeSat's rate changes."""
    radio_steps: float


def _counted(life: Scenario, year: Ephemeris, progress: Progress) -> _Counts:
    """Return a year's counts, from the whole fleet over a part of it and one radio over it all."""
    part = year.between(0, year.span_s / _PARTS_OF_A_YEAR)
    closables_mbps = fleet_survey(part, RateTable(life), progress).closables_mbps
    edges_s = np.unique(np.concatenate([rate.edges_s for rate in closables_mbps]))
    passes_s = np.concatenate([rate.spans_s() for rate in closables_mbps])
    first_radio = radio_contacts(life.radio, year.of_cubesat(0))
    return _Counts(
        year.cubesat_count,
        _PARTS_OF_A_YEAR * len(passes_s),
        _PARTS_OF_A_YEAR * np.diff(edges_s.searchsorted(passes_s)).sum(),
        year.cubesat_count * sum(len(one.rate_mbps.values) for one in first_radio),
    )


def _costs(life: Scenario, counts: _Counts) -> tuple[float, float]:
    """Return the seconds of one flight, and the megabytes that it keeps (docs/performance.md)."""
    # Sharing time takes linear programmes, which are slower than following plain stores.
    choice_s = 30e-6 if counts.radio_steps else 15e-6 if life.mission.data_gb_per_day else 27e-6
    seconds = np.dot(counts, _Counts(0.1, 100e-6, choice_s, 8e-6))
    radio_step_mb = 11e-6 if life.radio.is_to_ground else 19e-6
    return float(seconds), float(np.dot(counts, _Counts(0, 150e-6, 0, radio_step_mb)))


# A refusal is cached too, since each view of a page asks for the same life.
@lru_cache(maxsize=16)
def _fault(life: Scenario) -> Fault | None:
    whole = life_ephemeris(life)
    if whole.cubesat_count * whole.span_s <= _ALWAYS_FITS * YEAR_S:
        return None
    count = min(math.ceil(life.mission.years), _MOST_YEARS_SAMPLED)
    progress = cached_study_progress(0.05)
    year_s, samples = min(YEAR_S, whole.span_s), []
    for index in range(count):
        start_s = (index + 0.5) / count * (whole.span_s - year_s)
        year = whole.between(start_s, start_s + year_s)
        samples.append(_counted(life, year, portion(progress, index, count)))
    seconds, kept_mb = _costs(life, _Counts(*np.mean(samples, 0) * whole.span_s / year_s))
    excess = max(seconds / _MOST_SECONDS, kept_mb / (_MOST_MEGABYTES - _WORKING_MEGABYTES))
    if excess <= 1:
        return None
    cause = (
        f"the life of {whole.cubesat_count} CubeSats on these orbits would take about "
        f"{math.ceil(seconds / 60)} minutes and {math.ceil(_WORKING_MEGABYTES + kept_mb)} MB to "
        f"study, and the limits are {_MOST_SECONDS // 60} minutes and {_MOST_MEGABYTES} MB."
    )
    if years := int(whole.span_s / YEAR_S / excess):
        return Fault("mission.years", f"{cause} Reduce it to about {years}, or fly fewer CubeSats.")
    key = "fleet.count" if life.contacts.is_designed else "fleet.others"
    return Fault(key, f"{cause} Fly fewer CubeSats.")


def check_workload(life: Scenario) -> None:
    """Raise ScenarioError if a scenario from `life_of` is too large to be studied."""
    if fault := _fault(life):
        raise ScenarioError(fault)
