"""A concept, and the inputs that one may choose. Every other input is a need, and is kept."""

from dataclasses import dataclass, field
from typing import Any, Literal

from engine.advice.model import Verdict
from engine.advice.operations import facing_of, planned_storage_gb
from engine.advice.remedies.orbit_levers import ONE_PLANE
from engine.advice.requirements.latency import worst_latency_s
from engine.advice.trials import Values
from engine.scenario.acquisition import SEARCH_BEAM
from engine.scenario.keys import specs_of
from engine.scenario.mission_settings import HOUR_S, INTERROGATOR_COUNT
from engine.scenario.scenario import Scenario
from engine.scenario.sections import LASER_POWER

Kind = Literal["fly_by", "formation", "radio"]
TITLES: dict[Kind, str] = {"fly_by": "Fly-by", "formation": "Formation", "radio": "Radio"}
RESERVE_DB = 1.0
"""What a concept keeps beyond the required margin, for its specification to share out."""

ALTITUDE, KEEPS = "orbit.interrogator_altitude_km", "contacts.interrogator_keeps"
BEAM, DIAMETER = "interrogator.full_divergence_urad", "retroreflector.diameter_cm"
FIELD, BANDWIDTH = "modulator.half_fov_deg", "modulator.bandwidth_ghz"
HALVINGS, STORAGE, RANGE = "modulator.rate_halvings", "mission.storage_gb", "range.design_km"
CHOSEN = (
    *(INTERROGATOR_COUNT, ALTITUDE, KEEPS, LASER_POWER, BEAM, DIAMETER),
    *(FIELD, BANDWIDTH, HALVINGS, STORAGE, RANGE),
)
"""The inputs that an optical concept states."""
CLEARED: Values = {
    "modulator.unlimited_field": False,
    "interrogator.aperture_cm": None,
    SEARCH_BEAM: None,
    "range.start_km": None,
    "range.stop_km": None,
    "radio.rate_mbps": None,
}
"""Inputs that would overrule those choices, or that were set for other ones."""
PLACED: Values = {**ONE_PLANE, "contacts.lead_km": None}
"""Where an interrogator starts, if its orbit is chosen."""


def usual_span(key: str) -> tuple[float, float]:
    """Return the least and the greatest usual value of an input, within which a concept stays."""
    usual = specs_of(Scenario)[key].usual
    return min(usual), max(usual)


def storage_values(verdict: Verdict) -> Values:
    """Return the storage that covers a missed meeting, as far as the usual span allows."""
    least_gb, most_gb = usual_span(STORAGE)
    return {STORAGE: min(max(planned_storage_gb(verdict.case), least_gb), most_gb)}


@dataclass(frozen=True)
class Concept:
    """The leanest system of one kind that meets the needs, or what stops that kind.

    Attributes
    ----------
    kind : {"fly_by", "formation", "radio"}
        Interrogators on an orbit of their own, one that stays with the CubeSat, or a radio alone.
    passes : bool
        Whether a system of this kind was found that passes the whole verdict.
    values : dict
        The keys to set, for `Scenario.with_values`. None unsets a key. It is empty unless the
        concept passes.
    message : str
        What must be flown, or what stops this kind.

    Examples
    --------
    >>> import engine
    >>> needs = {"mission.data_gb_per_day": 10, "mission.years": 0.1}
    >>> formation = engine.concepts(engine.Scenario().with_values(needs)).concepts[1]
    >>> formation.kind, formation.passes, formation.values["interrogator.power_w"]
    ('formation', True, 0.5)
    """

    kind: Kind
    message: str
    values: Values = field(default_factory=dict)
    verdict: Verdict | None = field(default=None, repr=False)
    """The verdict with those values, which is on the radio alone for that kind."""
    weakened: Verdict | None = field(default=None, repr=False)
    """The verdict with the reserve used up, or None if it keeps none for the mission."""

    @property
    def passes(self) -> bool:
        """Return whether the judge has passed it."""
        return self.verdict is not None and self.verdict.passes

    def figures(self) -> dict[str, float | None]:
        """Return what it achieves and asks, by their names in the JSON. None means no figure."""
        latency_h, weakened_h = (
            (worst_latency_s(one.case) or 0) / HOUR_S if one else None
            for one in (self.verdict, self.weakened)
        )
        spare_db = facing_min = sessions = None
        if self.verdict and self.verdict.case.has_reflector:
            spare_db, (facing_min, sessions) = (
                self.verdict.binding.margin,
                facing_of(self.verdict.case),
            )
        return {
            "worst_latency_h": latency_h,
            "weakened_latency_h": weakened_h,
            "spare_db": spare_db,
            "facing_min_per_day": facing_min,
            "sessions_per_day": sessions,
        }

    def to_row(self) -> dict[str, Any]:
        """Return the concept as a row of a table."""
        return {"kind": self.kind, "passes": self.passes, **self.figures(), "message": self.message}

    def to_dict(self) -> dict[str, Any]:
        """Return the concept as it stands in the JSON."""
        judged = self.verdict.to_dict() if self.verdict else {"cautions": [], "requirements": []}
        return {
            "kind": self.kind,
            "passes": self.passes,
            "message": self.message,
            "values": self.values,
            **self.figures(),
            "cautions": judged["cautions"],
            "requirements": judged["requirements"],
        }


def stopped_by(kind: Kind, system: str, verdict: Verdict) -> Concept:
    """Return a concept that does not pass, from the nearest system and the verdict on it."""
    return Concept(
        kind,
        f"The best system tried, with {system}, fails on {verdict.failures_text}. "
        f"{verdict.reasons_text}",
    )
