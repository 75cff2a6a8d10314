"""The inputs that steer a study of a link, and leave the link itself alone."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from engine.physics.solar_flux import CYCLE_YEARS, flux_table
from engine.scenario.acquisition import AcquisitionSettings
from engine.scenario.design import Design, design_specs
from engine.scenario.errors import Fault, ScenarioError, quoted
from engine.scenario.fields import (
    Affects,
    Section,
    Spec,
    choice,
    integer,
    number,
    own_specs,
    switch,
    text,
)
from engine.scenario.key_hints import key_hint
from engine.scenario.keys import specs_of, tidy_key
from engine.scenario.mission_settings import Contacts, Drag, Fleet, Mission, Relay
from engine.scenario.number_lists import listed_values
from engine.scenario.orbit_checks import formation_distance_km
from engine.scenario.radio import Radio, RadioHardware
from engine.scenario.terminals import Terminal
from engine.scenario.tolerances import MAX_TOLERANCES, Tolerance, Toleranced

MAX_TERMINALS, MAX_PINNED, MAX_VARIED, MAX_SWEEP_VALUES = 6, 4, 8, 8
_ANY_NUMBER = (-1e12, 1e12)
_LABELS = {key: spec.label for key, spec in design_specs().items()}
NUMERIC_LABELS = {key: s.label for key, s in design_specs().items() if s.kind == "number"}
INCLINATION_ERROR = "contacts.inclination_error_deg"
ACQUISITION_SPECS = {
    f"acquisition.{name}": spec for name, spec in own_specs(AcquisitionSettings).items()
}
_VARIED_FOR_DATA = {INCLINATION_ERROR: own_specs(Contacts)["inclination_error_deg"]} | {
    key: spec for key, spec in ACQUISITION_SPECS.items() if not spec.is_requirement
}
VARIED_SPECS = design_specs() | _VARIED_FOR_DATA
"""The inputs of the link, and the few inputs of the mission that a search for data may vary."""
_SEARCHED_LABELS = NUMERIC_LABELS | {key: spec.label for key, spec in _VARIED_FOR_DATA.items()}

_OBJECTIVE_LABELS = {
    "reach": "Longest reach",
    "outage-reach": "Longest outage reach",
    "throughput": "Highest throughput",
    "data": "Most capacity over the life",
    "cubesat-power": "Least CubeSat power",
    "first-field": "Minimize the first varied input",
}
MAP_METRICS = {
    "ber_reach_km": "BER reach (km)",
    "outage_reach_km": "Outage reach (km)",
    "closing_reach_km": "Reach at which the link closes (km)",
    "air_bits": "AIR (bit/symbol)",
    "air_mbps": "AIR (Mbit/s)",
    "tracking_air_bits": "Tracking AIR (bit/symbol)",
    "delivered_mbps": "Throughput (Mbit/s)",
    "ber": "BER",
    "outage": "Outage probability",
    "ber_margin_db": "BER margin (dB)",
    "outage_margin_db": "Outage margin (dB)",
    "mean_gain_db": "Mean gain (dB)",
    "cubesat_power_w": "CubeSat power (W)",
    "volume_u": "Volume (U)",
}
# Around the defaults. Over the usual spans, most of the first map would have no link.
_MAP_SPANS = {"interrogator.full_divergence_urad": (6, 20), "retroreflector.diameter_cm": (8, 14)}


def design_key(raw: object, numeric: bool) -> str:
    """Return the tidied key of an input of the link. Raises ValueError with the cause."""
    key = raw.strip().lower() if isinstance(raw, str) else ""
    if key not in _LABELS:
        hint = key_hint(key, design_specs())
        raise ValueError(f"{quoted(raw)} is not an input of the link.{hint}")
    if numeric and design_specs()[key].kind == "integer":
        raise ValueError(
            f"{key} takes whole numbers only, and a search or a map varies an input continuously. "
            "Sweep its values instead, or search once at each of them."
        )
    if numeric and key not in NUMERIC_LABELS:
        raise ValueError(f"{key} is not a number, so it cannot be varied between bounds.")
    return key


def sweep_values(
    spec: Spec, listed: Iterable[Any] | str, most: int = MAX_SWEEP_VALUES
) -> list[Any]:
    """Return the values that are listed, or the input's usual ones if there are none."""
    if isinstance(listed, str):
        listed = listed_values(listed, spec.read, most)
    if len(parts := list(listed)) > most:
        raise ValueError(f"{len(parts)} values are too many. Allowed: {most}.")
    if not parts and not spec.usual and spec.kind in ("number", "integer"):
        raise ValueError("this input has no usual values, so list some, as in KEY=1,2,5.")
    usual: Iterable[object] = spec.usual or spec.choices or (True, False)
    if spec.is_start:
        # These cover the coming solar cycle.
        first_year = flux_table().forecast_from.year + 1
        usual = [f"{year}-01" for year in range(first_year, first_year + CYCLE_YEARS, 2)]
    return list(dict.fromkeys(spec.read(part) for part in parts or usual))


class StudySettings(Section):
    """Inputs that steer one study, and change neither the link nor its mission."""

    affects = Affects.NO_MISSION


# fmt: off
class Simulation(StudySettings):
    trials: int = integer(
        500_000, "Trials", (100, 10**9), "Pointing errors drawn for each range.", common=True)
    seed: int = integer(0, "Seed", (0, 2**53 - 1), "The same seed gives the same draws.")
    sampling: str = choice(
        "plain", "Sampling", {"plain": "Plain", "importance": "Importance (deep tails)"},
        "Importance sampling draws large pointing errors more often, and weights them back.",
        common=True)


class Pinned(Toleranced):
    """A design that is kept for comparison, with the tolerances and the mission that it had."""

    # It must hold every section of a scenario that is not a `StudySettings`. A test checks that.

    tolerances: tuple[Tolerance, ...] = Field((), title="Tolerances", max_length=MAX_TOLERANCES)
    contacts: Contacts = Field(Contacts(), title="Contacts")
    mission: Mission = Field(Mission(), title="Mission")
    drag: Drag = Field(Drag(), title="Drag and station keeping")
    acquisition: AcquisitionSettings = Field(AcquisitionSettings(), title="Acquisition")
    relay: Relay = Field(Relay(), title="Interrogators and the ground")
    radio: Radio = Field(Radio(), title="Radio")
    fleet: Fleet = Field(Fleet(), title="Fleet")

    @property
    def usual_range_km(self) -> float:
        """Return the distance of a kept formation, or else what any link takes."""
        return formation_distance_km(self.orbit, self.contacts) or super().usual_range_km


SWEPT_SPECS = design_specs() | {
    key: spec
    for key, spec in specs_of(Pinned).items()
    if key.count(".") == 1 and key.partition(".")[0] not in Design.model_fields
    and (spec.usual or spec.is_start or spec.kind in ("choice", "switch"))
}
"""The inputs that the page can sweep: the link's, and then the mission's."""


class ComparedRadio(RadioHardware):
    """A radio that is only compared with the optical link. It uses the design's stations."""

    affects = Affects.NO_MISSION


class Comparison(StudySettings):
    show_stock: bool = switch(
        True, "Show flown terminals",
        "This adds three flown laser terminals. The paper's own link is also shown at its 5 W.")
    osiris_measured_jitter: bool = switch(
        False, "OSIRIS4CubeSat as measured",
        "Use the 140 µrad 3σ measured in orbit, not the 50 µrad that the paper assumes.",
        only_if=("comparison.show_stock", True))
    terminals: tuple[Terminal, ...] = Field((), title="Your terminals", max_length=MAX_TERMINALS)
    pinned: tuple[Pinned, ...] = Field((), title="Pinned scenarios", max_length=MAX_PINNED)
    radio: ComparedRadio = Field(ComparedRadio(), title="Radio to compare with")


class _OneField(StudySettings):
    @field_validator("key", mode="before", check_fields=False)
    @classmethod
    def _known_key(cls, raw: object) -> str:
        key = tidy_key(raw)
        if (cls is Bounds and key in _VARIED_FOR_DATA) or (cls is Sweep and key in SWEPT_SPECS):
            return key
        if cls is Bounds and key in ACQUISITION_SPECS:
            raise ValueError(f"{key} is a requirement, so a search may not vary it.")
        return design_key(raw, numeric=cls is not Sweep)


class Sweep(_OneField):
    key: str = choice(
        "interrogator.jitter_urad", "Input", {key: spec.label for key, spec in SWEPT_SPECS.items()},
        "The input to sweep, of the link or of the mission.")
    values: str = text(
        "", "Values", 200,
        f"Enter up to {MAX_SWEEP_VALUES}, separated by commas, or none for the usual values.")

    @field_validator("values")
    @classmethod
    def _readable(cls, listed: str, info: ValidationInfo) -> str:
        if "key" in info.data:
            sweep_values(SWEPT_SPECS[info.data["key"]], listed)
        return listed


class Bounds(_OneField):
    """A numeric input, and the span over which it is varied."""

    key: str = choice("interrogator.power_w", "Input", _SEARCHED_LABELS, "The input to vary.")
    low: float | None = number(None, "From", "", _ANY_NUMBER,
        "By default it is the low end of the usual span.")
    high: float | None = number(None, "To", "", _ANY_NUMBER,
        "By default it is the high end of the usual span.")

    @field_validator("low", "high", mode="before")
    @classmethod
    def _in_the_fields_unit(cls, raw: object, info: ValidationInfo) -> object:
        if "key" not in info.data:
            return None
        return replace(VARIED_SPECS[info.data["key"]], default=None).read(raw)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        low, high = bounds_of(self)
        if low >= high:
            cause = f"the bounds of {self.key}, {low:g} to {high:g}, are reversed or equal."
            raise ScenarioError(Fault("low", f"{cause} Allowed: the lower bound first."))
        return self


def bounds_of(bounds: Bounds) -> tuple[float, float]:
    """Return the lower and upper bound, taking the input's usual span for one that is unset."""
    usual = VARIED_SPECS[bounds.key].usual
    if isinstance(bounds, MapAcross | MapUp) and bounds.low is None and bounds.high is None:
        usual = _MAP_SPANS.get(bounds.key, usual)
    return (
        min(usual) if bounds.low is None else bounds.low,
        max(usual) if bounds.high is None else bounds.high,
    )


class MapAcross(Bounds):
    key: str = choice(
        "interrogator.full_divergence_urad", "Horizontal axis", NUMERIC_LABELS,
        "The input on the map's horizontal axis.")


class MapUp(Bounds):
    key: str = choice(
        "retroreflector.diameter_cm", "Vertical axis", NUMERIC_LABELS,
        "The input on the map's vertical axis.")


class Map(StudySettings):
    metric: str = choice("ber_reach_km", "Colour by", MAP_METRICS, "What the map shows.")
    points: int = integer(40, "Points on each axis", (3, 100), "The map's resolution.")
    x: MapAcross = Field(MapAcross())
    y: MapUp = Field(MapUp())


class Search(StudySettings):
    objective: str = choice(
        "reach", "Objective", _OBJECTIVE_LABELS, "What the best design is best at.")
    front: str = choice(
        "reach", "Pareto front: CubeSat power against",
        {"reach": "Reach", "outage-reach": "Outage reach", "throughput": "Throughput"},
        "What the Pareto front trades for power.")
    real_field: bool = switch(
        False, "With the real field of view",
        "If this is on, the optimization turns the unlimited field of view off, and so does "
        "applying its result.")
    vary: tuple[Bounds, ...] = Field((), title="Varied inputs", max_length=MAX_VARIED)


class Sensitivity(StudySettings):
    step_percent: float = number(
        10, "Change each input by", "%", (0.1, 50), "Inputs in dB move by the same ratio.")
# fmt: on
