"""A build: a design as it might be made, with some of its inputs away from their nominal values."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from pydantic import ValidationError

from engine.physics.gaussian_beam import aperture_for_divergence_m
from engine.scenario import keys
from engine.scenario.design import (
    Design,
    design_range_km,
    nep_pw_rthz,
    possible_ranges_km,
    sensitivity_dbm,
    transmit_diameter_m,
)
from engine.scenario.errors import ScenarioError
from engine.scenario.sections import Range

_DIVERGENCE, _TRANSMIT_APERTURE = "interrogator.full_divergence_urad", "interrogator.aperture_cm"
_NEP, _SENSITIVITY = "receiver.nep_pw_rthz", "receiver.sensitivity_dbm"
_RECEIVE_APERTURE, _RANGE = "receiver.aperture_cm", "range.design_km"


def _transmit_aperture_cm(design: Design) -> float:
    return design.interrogator.aperture_cm or 100 * transmit_diameter_m(design)


def _divergence_urad(design: Design) -> float:
    """Return the divergence at the level at which the design states it."""
    laser = design.interrogator
    if laser.aperture_cm is None:
        return laser.full_divergence_urad
    beam = 1e-6, laser.wavelength_nm * 1e-9, laser.divergence_as, laser.obscuration
    return aperture_for_divergence_m(*beam) / transmit_diameter_m(design)


# The inputs that follow from others while they are unset or overruled.
_VALUE_IN_EFFECT: dict[str, Callable[[Design], float | None]] = {
    _TRANSMIT_APERTURE: _transmit_aperture_cm,
    _DIVERGENCE: _divergence_urad,
    _RECEIVE_APERTURE: lambda design: design.receiver.aperture_cm or _transmit_aperture_cm(design),
    _NEP: nep_pw_rthz,
    _SENSITIVITY: sensitivity_dbm,
    _RANGE: design_range_km,
}


def nominal_value(design: Design, key: str) -> float | None:
    """Return the value that a numeric input comes to, or None if it is unset and has none."""
    if key in _VALUE_IN_EFFECT:
        return _VALUE_IN_EFFECT[key](design)
    value: float | None = keys.value_at(design, key)
    return value


@lru_cache(maxsize=16)
def _held(design: Design) -> dict[str, float | None]:
    """Return the receiver's size and noise, which would otherwise follow other inputs."""
    held = {key: nominal_value(design, key) for key in (_RECEIVE_APERTURE, _NEP)}
    return held | {_SENSITIVITY: None}


def _sections_with(design: Design, values: Mapping[str, float | None]) -> dict[str, Any]:
    """Return the design's sections by name, with these values set but not validated."""
    changes: dict[str, dict[str, float | None]] = {}
    for key, value in values.items():
        section, name = key.split(".")
        changes.setdefault(section, {})[name] = value
    sections = {name: getattr(design, name) for name in Design.model_fields}
    return sections | {name: sections[name].model_copy(update=changes[name]) for name in changes}


def unchecked_build(design: Design, values: Mapping[str, float | None]) -> Design:
    """Return the design with just these values set, whether or not they can go together."""
    return design.model_copy(update=_sections_with(design, values))


def build_with(design: Design, values: Mapping[str, float]) -> Design:
    """Return the design with these values, which must each lie within their input's limits.

    The receiver keeps its aperture and its NEP, unless the values set them. If the new orbits
    cannot have the design range, the nearest that they can have is used. Raises ScenarioError if
    the values cannot go together.
    """
    changes: dict[str, float | None] = {**_held(design), **values}
    if _SENSITIVITY in values:
        # A sensitivity is stated for the nominal link, so that is where it implies an NEP.
        stated = unchecked_build(design, {_SENSITIVITY: values[_SENSITIVITY]})
        changes |= {_SENSITIVITY: None, _NEP: nep_pw_rthz(stated)}
    if _DIVERGENCE in values:
        changes[_TRANSMIT_APERTURE] = None
    sections = _sections_with(design, changes)
    try:
        build = Design(**sections | {"range": Design.model_fields["range"].default})
    except ValidationError as error:
        raise ScenarioError(*keys.faults_in(error)) from None
    if (range_km := sections["range"].design_km) is None:
        return build
    closest_km, farthest_km = possible_ranges_km(build.orbit)
    nearest_km = min(max(range_km, closest_km), farthest_km)
    return build.model_copy(update={"range": Range(design_km=nearest_km)})
