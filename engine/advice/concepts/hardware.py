"""The hardware that suits given orbits. It is proposed by quick estimates, for the judge to decide.

The beam and the modulator's field of view follow from the pointing errors alone. For each laser and
reflector, some of the rates are then tried that close at the closest range and that the CubeSat can
power. The quick outlook says what each would carry.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from engine.advice.concepts.concept import (
    BANDWIDTH,
    BEAM,
    DIAMETER,
    FIELD,
    HALVINGS,
    RESERVE_DB,
    usual_span,
)
from engine.advice.trials import Values
from engine.analysis.design_metrics import candidate, link_shortfall, resource_excess
from engine.analysis.limits import modulator_miss_probability
from engine.analysis.tolerance_effects import rss_margin_db
from engine.link.link import design_link
from engine.metrics.accuracy import QUICK
from engine.metrics.margin import closing_margins_db
from engine.metrics.rate_rules import outage_limit
from engine.mission.studies.life import life_of
from engine.mission.studies.quick_outlook import quick_outlooks
from engine.mission.studies.sampled_life import SampledLife, bound_for_all, sampled_life
from engine.scenario.acquisition import SEARCH_BEAM, suited_search_beam_urad
from engine.scenario.builds import unchecked_build
from engine.scenario.design import Design, design_of, design_specs
from engine.scenario.mission_settings import Mission
from engine.scenario.redesign import redesigned
from engine.scenario.scenario import Scenario
from engine.scenario.sections import LASER_POWER, strongest_laser_w
from engine.scenario.tolerances import build_at, toleranced_of

MARGIN = "requirement.margin_db"
MOST_HALVINGS = int(usual_span(HALVINGS)[1])
# Pointing outside the field of view may use this part of the outage limit, and at most this time.
_PART_OF_OUTAGE, _MOST_MISSED = 0.1, 1e-3
# A quick margin may be this much too kind.
_IN_HAND_DB = 0.1
# Of the rates that close, these are tried, counting down from the fastest. A slower one reaches
# farther, which pays where the two seldom come close, or where no meeting may be missed.
_RATES_TRIED, _RATES_TRIED_FOR_LATENCY = (0, 5), (0, 4, 8, 13)
# A slower rate is taken for its reach only if it could carry this many times what is needed.
_SPARE_CAPACITY = 1.5
# A laser and a reflector are first paired among every fourth diameter.
_COARSE = 4


def _steps(key: str, step: float) -> list[float]:
    low, high = usual_span(key)
    return [round(value, 2) for value in np.arange(low, high + step / 2, step).tolist()]


def _ratios(low: float, high: float, ratio: float) -> list[float]:
    """Return values with two digits from `low` to `high`, each about `ratio` times the last."""
    count = round(np.log(high / low) / np.log(ratio)) + 1
    return [float(f"{value:.2g}") for value in np.geomspace(low, high, count)]


DIAMETERS_CM = _steps(DIAMETER, 0.25)
_BANDWIDTHS_GHZ = _ratios(*usual_span(BANDWIDTH), 1.25)[::-1]


def powers_w(design: Design) -> list[float]:
    """Return the lasers that a concept may use, about 0.5 dB apart and the weakest first."""
    low_w, high_w = usual_span(LASER_POWER)
    return _ratios(low_w, min(high_w, strongest_laser_w(design.interrogator.wavelength_nm)), 1.12)


def with_reserve(needs: Design) -> Values:
    """Return the change by which a trial keeps the reserve in hand."""
    return {MARGIN: min(needs.requirement.margin_db + RESERVE_DB, design_specs()[MARGIN].high)}


def _field_deg(build: Design) -> float:
    """Return the narrowest field of view that holds the pointing, since pixels cost power."""
    # A bit that is sent while the field is missed is still guessed right half the time.
    limit = min(outage_limit(build), 2 * build.requirement.fec_ber)
    allowed, fields_deg = min(_PART_OF_OUTAGE * limit, _MOST_MISSED), _steps(FIELD, 0.05)
    wide_enough = (
        deg
        for deg in fields_deg
        if modulator_miss_probability(unchecked_build(build, {FIELD: deg})) <= allowed
    )
    return next(wide_enough, fields_deg[-1])


def _beam_urad(build: Design) -> float:
    """Return the divergence with the most margin. A narrower beam is brighter, but fades more."""
    beams_urad = _steps(BEAM, 0.5)
    link = design_link(*(unchecked_build(build, {BEAM: urad}) for urad in beams_urad))
    margins_db = np.nan_to_num(closing_margins_db(link, QUICK), nan=-np.inf)
    # Where no beam has any margin, the widest fades least.
    return beams_urad[::-1][int(margins_db[::-1].argmax())]


class Option(NamedTuple):
    """Some hardware, and the estimate of what one interrogator could read from one CubeSat."""

    values: Values
    gigabytes_per_day: float


class Hardware:
    """The options on the orbits of `placed`, whose design range must be their closest."""

    def __init__(self, needs: Scenario, placed: Scenario) -> None:
        self._needs, self._placed = needs, placed
        self._options: dict[tuple[float, ...], list[Option]] = {}

    @cached_property
    def _common(self) -> Values:
        """Return what every option shares, with the strongest laser at the slowest rate."""
        values = {
            LASER_POWER: powers_w(self._placed)[-1],
            DIAMETER: DIAMETERS_CM[len(DIAMETERS_CM) // 2],
            BANDWIDTH: _BANDWIDTHS_GHZ[-1],
            HALVINGS: MOST_HALVINGS,
        }
        build = build_at(redesigned(self._placed, values), "adverse")
        if build.retroreflector.kind == "cats_eye":
            values[FIELD] = _field_deg(build)
        values[BEAM] = _beam_urad(unchecked_build(build, values))
        needs, chosen = self._needs, unchecked_build(self._placed, values)
        return values | {SEARCH_BEAM: suited_search_beam_urad(needs, needs.acquisition, chosen)}

    @cached_property
    def _reserved(self) -> Scenario:
        return redesigned(self._placed, self._common | with_reserve(self._placed))

    @cached_property
    def _margin_db(self) -> float:
        """Return the margin that a nominal link needs, with what any tolerances typically cost."""
        design = self._reserved
        needed_db = design.requirement.margin_db + _IN_HAND_DB
        if design.tolerances and (rss_db := rss_margin_db(design)) is not None:
            needed_db += float(closing_margins_db(design_link(design), QUICK)[0]) - rss_db
        return needed_db

    def _closing(self, tries: Sequence[Values]) -> list[Values]:
        """Return those that fit the CubeSat's power and volume, and close at the closest range."""
        base = toleranced_of(self._reserved)
        built = [(one, design) for one in tries if (design := candidate(base, one, at_range=True))]
        fits = resource_excess([design for _, design in built]).max(axis=0) <= 0
        if not (built := [pair for pair, is_in in zip(built, fits, strict=True) if is_in]):
            return []
        needing = {MARGIN: self._margin_db}
        links = [unchecked_build(design_of(design), needing) for _, design in built]
        closes = link_shortfall(links, QUICK).max(axis=0) <= 0
        return [one for (one, _), is_in in zip(built, closes, strict=True) if is_in]

    @cached_property
    def can_close(self) -> bool:
        """Return whether the strongest laser closes the link with any reflector."""
        return bool(self._closing([{DIAMETER: cm} for cm in DIAMETERS_CM[::_COARSE]]))

    @cached_property
    def _sample(self) -> SampledLife:
        strongest = unchecked_build(self._reserved, {DIAMETER: DIAMETERS_CM[-1]})
        return sampled_life(life_of(self._reserved), bound_for_all([strongest]))

    def _estimated(self, power_w: float, diameters_cm: Sequence[float]) -> list[Option]:
        keys, mission = (LASER_POWER, DIAMETER, BANDWIDTH), self._needs.mission
        grid = product([power_w], diameters_cm, _BANDWIDTHS_GHZ)
        closing = self._closing([dict(zip(keys, one, strict=True)) for one in grid])
        ranks = _RATES_TRIED_FOR_LATENCY if has_tight_latency(mission) else _RATES_TRIED
        tries = []
        for _, of_one_diameter in groupby(closing, lambda one: one[DIAMETER]):
            rates = list(of_one_diameter)
            tries += [rates[n] for n in sorted({min(rank, len(rates) - 1) for rank in ranks})]
        if not tries:
            return [Option(self._common | {LASER_POWER: power_w, DIAMETER: self._largest_cm}, 0)]
        life = life_of(self._reserved)
        lives = [life.model_copy(update=dict(unchecked_build(life, one))) for one in tries]
        gigabytes = quick_outlooks(lives, [self._sample] * len(lives))[0].tolist()
        return [Option(self._common | one, gb) for one, gb in zip(tries, gigabytes, strict=True)]

    @cached_property
    def _largest_cm(self) -> float:
        """Return the largest reflector that fits, to show by how much a link fails to close."""
        designs = [redesigned(self._reserved, {DIAMETER: cm}) for cm in DIAMETERS_CM]
        fits = np.flatnonzero(resource_excess(designs).max(axis=0) <= 0)
        return DIAMETERS_CM[int(fits.max(initial=0))]

    def options(self, power_w: float, diameter_cm: float | None = None) -> list[Option]:
        """Return the hardware to consider with this laser, and any given reflector."""
        diameters_cm = [diameter_cm] if diameter_cm else DIAMETERS_CM[::_COARSE]
        if (key := (power_w, *diameters_cm)) not in self._options:
            self._options[key] = self._estimated(power_w, diameters_cm)
        return self._options[key]

    @property
    def strongest(self) -> list[Option]:
        """Return the options with the strongest laser."""
        return self.options(powers_w(self._placed)[-1])


def has_tight_latency(mission: Mission) -> bool:
    """Return whether the data must arrive sooner than the default longest wait."""
    return mission.greatest_age_s < mission.usual_wait_s


def most_data(options: Sequence[Option]) -> Option:
    """Return the option that carries the most."""
    return max(options, key=lambda one: one.gigabytes_per_day)


def longest_reach(options: Sequence[Option], needed_gb_per_day: float) -> Option:
    """Return the option that is up for the longest, of those that easily carry what is needed."""
    enough = (one for one in options if one.gigabytes_per_day > _SPARE_CAPACITY * needed_gb_per_day)
    return max(
        enough,
        key=lambda one: one.gigabytes_per_day / one.values[BANDWIDTH],
        default=most_data(options),
    )
