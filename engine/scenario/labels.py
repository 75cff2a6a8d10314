"""Values with their units, as they stand in a legend or a sentence."""

from typing import Any

from engine.scenario.design import design_specs
from engine.scenario.fields import value_text


def value_label(key: str, value: Any) -> str:
    spec = design_specs()[key]
    if spec.kind == "choice":
        return spec.choices[value]
    if spec.kind != "number" or value is None:
        return value_text(value)
    return f"{value:.4g}°" if spec.unit == "deg" else f"{value:.4g} {spec.shown_unit}".strip()


def rate_text(rate_mbps: float) -> str:
    for unit, size in (("Gbit/s", 1e3), ("Mbit/s", 1), ("kbit/s", 1e-3)):
        if rate_mbps >= size * 0.9995:
            return f"{rate_mbps / size:.3g} {unit}"
    return f"{rate_mbps * 1e6:.3g} bit/s"
