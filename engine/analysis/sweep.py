"""Metrics against range for several variants of a link at once."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.link.link import Link, System, system_of
from engine.metrics.accuracy import AIR_ONLY, FULL
from engine.metrics.performance import Metric, in_users_units, performance
from engine.metrics.simulate import simulate
from engine.numerics.arrays import Array
from engine.numerics.progress import Progress, portion
from engine.scenario import keys
from engine.scenario.design import Design, design_specs, nep_pw_rthz, without_range
from engine.scenario.labels import value_label
from engine.scenario.study_settings import Simulation
from engine.scenario.terminals import Terminal

_SENSITIVITY = "receiver.sensitivity_dbm"

Columns = dict[str, Array]


class Variant(NamedTuple):
    """One named curve of a plot: a design, and any terminal that replaces its retroreflector."""

    name: str
    design: Design
    terminal: Terminal | None = None

    def system(self) -> System:
        """Return the variant as a system of one row."""
        return system_of(self.design, terminal=self.terminal)


def overruling_keys(varied_keys: Collection[str]) -> list[str]:
    """Return the keys of the inputs that must be unset for the varied ones to have any effect."""
    specs = design_specs()
    return [
        specs[key].overruled_by for key in varied_keys if key in specs and specs[key].overruled_by
    ]


def held_values(design: Design, varied_keys: Collection[str]) -> dict[str, float | None]:
    """Return the other changes that are needed to vary these inputs and nothing else.

    Any input that would overrule a varied one is unset. A receiver sensitivity applies at one
    bandwidth only, so it is replaced by the noise-equivalent power (NEP) that it implies, unless it
    is itself varied.
    """
    changes: dict[str, float | None] = dict.fromkeys(overruling_keys(varied_keys))
    if design.receiver.sensitivity_dbm is not None and _SENSITIVITY not in varied_keys:
        changes |= {_SENSITIVITY: None, "receiver.nep_pw_rthz": nep_pw_rthz(design)}
    return changes


def varied(design: Design, values: Mapping[str, Any]) -> Design:
    """Return the design with these changes, and with its range settings cleared.

    The ranges are cleared because changed orbits might not be able to have them.
    """
    return keys.changed(without_range(design), {**held_values(design, values), **values})


def sweep(design: Design, key: str, values: Sequence[Any]) -> list[Variant]:
    """Return the unchanged design, and then a variant for each other value of one input."""
    current = keys.value_at(design, key)
    overruled = any(keys.value_at(design, other) is not None for other in overruling_keys([key]))
    variants = [
        Variant(value_label(key, value), varied(design, {key: value}))
        for value in values
        if overruled or value != current
    ]
    name = "This link" if overruled else f"{value_label(key, current)} (this link)"
    return [Variant(name, without_range(design)), *variants]


def _possible_links(variants: Sequence[Variant], range_km: Array) -> list[Link]:
    """Return a link for each variant, at those of the ranges that its orbits can have."""
    links = []
    for variant in variants:
        system, range_m = variant.system(), range_km * 1e3
        inside = system.orbits.can_have(range_m)
        links.append(system.take(np.zeros(inside.sum(), np.intp)).at(range_m[inside]))
    return links


def curves(
    variants: Sequence[Variant],
    range_km: Array,
    wanted: Collection[Metric],
    with_required_margin: bool = False,
) -> list[Columns]:
    """Return each variant's metrics by quadrature, at those of the ranges that its orbits allow.

    The columns are those of `in_users_units`, so they include the ranges as `range_km`.
    """
    links = _possible_links(variants, range_km)
    link = Link.join(links).as_judged() if with_required_margin else Link.join(links)
    accuracy = FULL if {"ber", "outage"} & set(wanted) else AIR_ONLY
    columns = in_users_units(link, performance(link, wanted, accuracy))
    ends = np.cumsum([len(part) for part in links])
    return [
        {name: values[end - len(part) : end] for name, values in columns.items()}
        for part, end in zip(links, ends, strict=True)
    ]


def sampled_curves(
    variants: Sequence[Variant], range_km: Array, settings: Simulation, progress: Progress
) -> list[Columns | None]:
    """Return each variant's metrics by Monte Carlo, or None if its orbits allow no such range."""
    return [
        in_users_units(link, simulate(link, settings, portion(progress, index, len(variants))))
        if len(link)
        else None
        for index, link in enumerate(_possible_links(variants, range_km))
    ]
