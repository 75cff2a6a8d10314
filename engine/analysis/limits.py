"""Which limits a link meets at one range. Every verdict is decided here, and worded elsewhere."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from engine.analysis.resources import Resources, within
from engine.link.link import Link
from engine.link.reflector import reflector_of
from engine.link.reflector_kinds import kind_of
from engine.metrics.criteria import CRITERIA, Criterion, limit_of
from engine.metrics.performance import performance
from engine.metrics.rate import binding_criteria
from engine.numerics.arrays import Array, Mask
from engine.scenario.design import Design, outage_limit
from engine.scenario.sections import Requirement

Limit = Literal["ber", "outage", "power", "volume"]
Caution = Literal["hidden_outage_floor", "detector_saturated"]
State = Literal["passes", "caution", "fails"]


@dataclass(frozen=True)
class Assessment:
    """After the required margin."""

    ber: float
    outage: float
    failures: tuple[Limit, ...]
    cautions: tuple[Caution, ...]
    """What the model leaves out, and could undo a pass. Each is also a notice's code."""

    @property
    def passes(self) -> bool:
        return not self.failures

    @property
    def state(self) -> State:
        if self.failures:
            return "fails"
        return "caution" if self.cautions else "passes"

    def meets(self, limit: Limit) -> bool:
        return limit not in self.failures


def criteria_met(
    link: Link, nominal: dict[str, Array] | None = None
) -> tuple[dict[str, Array], dict[Criterion, Mask]]:
    """Each row's BER and outage, and whether they are within their limits, all as judged.

    `nominal` metrics, if they are known, serve where no margin is required.
    """
    judged = link.as_judged()
    found = nominal if nominal and judged is link else performance(judged, CRITERIA)
    return found, {name: found[name] <= limit_of(link.system, name) for name in CRITERIA}


def resource_failures(resources: Resources, limits: Requirement) -> tuple[Limit, ...]:
    met: dict[Limit, bool] = {
        "power": within(resources.cubesat_power_w, limits.max_cubesat_power_w),
        "volume": within(resources.volume_u, limits.max_volume_u),
    }
    return tuple(name for name in met if not met[name])


@lru_cache(maxsize=16)
def modulator_miss_probability(design: Design) -> float:
    """How often pointing leaves the pixel array, whether or not the link is charged for it."""
    return reflector_of(design).probability_beyond(kind_of(design).modulator_field_rad(design))


def has_outage_floor(design: Design) -> bool:
    """Whether pointing alone would break the outage limit, with the modulator's real field."""
    return modulator_miss_probability(design) > outage_limit(design)


def detector_power_w(link: Link) -> Array:
    """With no jitter, and with the background and the leak."""
    return np.asarray(link.steady_power_w() + link.noise.background_w + link.noise.leak_w)


def saturates(design: Design, link: Link) -> Mask:
    return detector_power_w(link) > design.receiver.saturation_uw * 1e-6


def assess(
    design: Design, link: Link, resources: Resources, nominal: dict[str, Array] | None = None
) -> Assessment:
    """For a link of one row, by quadrature."""
    found, met = criteria_met(link, nominal)
    missed: tuple[Limit, ...] = tuple(
        name for name in binding_criteria(link.system) if not met[name][0]
    )
    hides_floor = bool(link.system.round_trip[0]) and design.modulator.unlimited_field
    cautions: dict[Caution, bool] = {
        "hidden_outage_floor": hides_floor and has_outage_floor(design),
        "detector_saturated": bool(saturates(design, link)[0]),
    }
    return Assessment(
        float(found["ber"][0]),
        float(found["outage"][0]),
        missed + resource_failures(resources, design.requirement),
        tuple(name for name in cautions if cautions[name]),
    )
