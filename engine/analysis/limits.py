"""Which limits a link meets at one range. Every verdict is decided here, and worded elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeVar

import numpy as np

from engine.analysis.resources import Resources, within
from engine.analysis.tolerance_effects import rss_spare_db, tolerances_exceed_margin
from engine.link.link import Link, system_of
from engine.link.reflector import reflector_of
from engine.link.reflector_kinds import kind_of
from engine.metrics.criteria import criteria_met
from engine.metrics.outage import binary_entropy_bits
from engine.metrics.performance import Criterion
from engine.metrics.rate_rules import outage_limit, rule_of
from engine.numerics.arrays import Array, Mask
from engine.scenario.design import Design, without_range
from engine.scenario.sections import Requirement
from engine.scenario.tolerances import Toleranced

Limit = Literal["ber", "outage", "power", "volume"]
Caution = Literal[
    "hidden_outage_floor", "detector_saturated", "fec_beyond_capacity", "tolerances_exceed_margin"
]
State = Literal["passes", "caution", "fails"]
DesignT = TypeVar("DesignT", bound=Design)

# If pointing leaves the field of view for under this fraction of a limit, no verdict can change.
_NEGLIGIBLE_MISS = 1e-9


def state_of(failures: Sequence[str], has_caution: bool) -> State:
    """Return the verdict's state. Any failure outweighs a caution."""
    if failures:
        return "fails"
    return "caution" if has_caution else "passes"


@dataclass(frozen=True)
class Assessment:
    """The verdict on a link at one range, with the required margin taken off."""

    ber: float
    outage: float
    failures: tuple[Limit, ...]
    cautions: tuple[Caution, ...]
    """Effects that the model leaves out and that could undo a pass. Each is a notice's code."""
    rss_spare_db: float | None = None
    """What the tolerances leave of the binding margin, or −inf. None if there are none."""

    @property
    def passes(self) -> bool:
        """Return whether every limit is met. Cautions do not count against this."""
        return not self.failures

    @property
    def state(self) -> State:
        """Return "passes", "caution" or "fails"."""
        return state_of(self.failures, bool(self.cautions))

    def meets(self, limit: Limit) -> bool:
        """Return whether this limit is not among the failures."""
        return limit not in self.failures


def resource_failures(resources: Resources, limits: Requirement) -> tuple[Limit, ...]:
    """Return those of the CubeSat's limits on power and volume that are exceeded."""
    met: dict[Limit, bool] = {
        "power": within(resources.cubesat_power_w, limits.max_cubesat_power_w),
        "volume": within(resources.volume_u, limits.max_volume_u),
    }
    return tuple(name for name in met if not met[name])


@lru_cache(maxsize=16)
def modulator_miss_probability(design: Design) -> float:
    """Return the probability that the CubeSat's pointing error exceeds the field of view.

    This uses the modulator's real field of view, even if the link treats it as unlimited.
    """
    return reflector_of(design).probability_beyond(kind_of(design).modulator_field_rad(design))


def has_outage_floor(design: Design) -> bool:
    """Return whether pointing outside the real field of view would alone break the outage limit."""
    return modulator_miss_probability(design) > outage_limit(design)


def with_real_field(design: DesignT) -> DesignT:
    """Return the design with no light returned from beyond the modulator's field of view."""
    modulator = design.modulator.model_copy(update={"unlimited_field": False})
    return design.model_copy(update={"modulator": modulator})


def real_field_matters(design: Design) -> bool:
    """Return whether the field of view is unlimited, and the real one could change the verdict."""
    least_limit = min(outage_limit(design), design.requirement.fec_ber)
    return (
        design.modulator.unlimited_field
        and modulator_miss_probability(design) > _NEGLIGIBLE_MISS * least_limit
    )


@lru_cache(maxsize=32)
def _missed_with_real_field(design: Design, range_m: float) -> dict[Criterion, float]:
    ideal, real = (system_of(d).at(np.array([range_m])) for d in (design, with_real_field(design)))
    metrics, met = criteria_met(real)
    missed = [name for name in rule_of(real.system).criteria if not met[name][0]]
    met_if_unlimited = criteria_met(ideal)[1] if missed else {}
    return {name: float(metrics[name][0]) for name in missed if met_if_unlimited[name][0]}


def missed_with_real_field(design: Design, range_m: float) -> dict[Criterion, float]:
    """Return the limits that are met only because the field of view is taken as unlimited.

    Each maps to the value that its metric has with the real field of view.
    """
    if not real_field_matters(design):
        return {}
    return _missed_with_real_field(without_range(design), range_m)


def hides_failure(design: Design, range_m: float) -> bool:
    """Return whether an unlimited field of view hides an outage floor or another missed limit."""
    if not design.modulator.unlimited_field:
        return False
    return has_outage_floor(design) or bool(missed_with_real_field(design, range_m))


def least_fec_overhead(limits: Requirement) -> float:
    """Return the least overhead that any code needs to correct errors at the FEC limit.

    By Shannon's bound, a code that corrects an error ratio p has a rate of at most 1 − H₂(p).
    """
    return 1 / (1 - float(binary_entropy_bits(np.array(limits.fec_ber)))) - 1


def is_fec_beyond_capacity(limits: Requirement) -> bool:
    """Return whether the stated FEC overhead is less than Shannon's bound allows."""
    return limits.fec_overhead < least_fec_overhead(limits)


def detector_power_w(link: Link) -> Array:
    """Return each row's power on the detector: the signal with no jitter, background and leak."""
    return np.asarray(link.steady_power_w() + link.noise.background_w + link.noise.leak_w)


def saturates(design: Design, link: Link) -> Mask:
    """Return whether each row's power on the detector exceeds the design's saturation power."""
    return detector_power_w(link) > design.receiver.saturation_uw * 1e-6


def assess(
    design: Design, link: Link, resources: Resources, nominal: dict[str, Array] | None = None
) -> Assessment:
    """Return the verdict on a link of one row, by quadrature.

    Pass the `nominal` metrics, which have no required margin taken off, if they are known. Any
    tolerances are judged at the design range, which must then be the link's.
    """
    metrics, met = criteria_met(link, nominal)
    missed: tuple[Limit, ...] = tuple(
        name for name in rule_of(link.system).criteria if not met[name][0]
    )
    is_round_trip = bool(link.system.round_trip[0])
    # A laser terminal in the reflector's place has none of its tolerances.
    toleranced = design if is_round_trip and isinstance(design, Toleranced) else None
    cautions: dict[Caution, bool] = {
        "hidden_outage_floor": is_round_trip and hides_failure(design, float(link.range_m[0])),
        "detector_saturated": bool(saturates(design, link)[0]),
        "fec_beyond_capacity": is_fec_beyond_capacity(design.requirement),
        "tolerances_exceed_margin": toleranced is not None and tolerances_exceed_margin(toleranced),
    }
    return Assessment(
        float(metrics["ber"][0]),
        float(metrics["outage"][0]),
        missed + resource_failures(resources, design.requirement),
        tuple(name for name in cautions if cautions[name]),
        None if toleranced is None else rss_spare_db(toleranced),
    )
