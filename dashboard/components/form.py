"""The scenario form, made from the declarations of the inputs, and what it shows for a query.

A query is the part of the URL that holds the scenario. A field is the control for one input.
"""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from dashboard.messages import FieldState
from engine import Scenario, ScenarioError
from engine.advice.rounding import significant
from engine.advice.summaries.acquisition import beam_text, search_time_text
from engine.analysis.derived import derived
from engine.analysis.limits import modulator_miss_probability
from engine.analysis.search_time import search_time
from engine.mission.orbits.craft import elements_so_far
from engine.mission.orbits.revisit import revisit_s
from engine.mission.orbits.start import mission_dates_text
from engine.mission.orbits.station_keeping import station_keeping_of
from engine.scenario import keys, urls
from engine.scenario.acquisition import POSITION_ERROR, SEARCH_BEAM, search_beams_urad
from engine.scenario.builds import nominal_value
from engine.scenario.compressed_query import compressed
from engine.scenario.cubesat_sizes import SIZES, size_of
from engine.scenario.design import Design, above_equator_km, design_range_km, nep_pw_rthz
from engine.scenario.errors import Fault, faults_of
from engine.scenario.fields import Spec, value_text
from engine.scenario.labels import time_span_text, value_label
from engine.scenario.migration import migrated
from engine.scenario.mission_settings import DOWNLINK_RATE, INTERROGATOR_COUNT, MAX_FLEET
from engine.scenario.numbers import shown_number
from engine.scenario.radio import radio_kind_of
from engine.scenario.scenario import scenario_from
from engine.scenario.sources import preset_sources
from engine.scenario.study_settings import SWEPT_SPECS, bounds_of, sweep_values
from engine.scenario.tolerances import SIDES
from engine.scenario.typed_extremes import has_sign
from engine.scenario.typed_text import spec_of, spec_to_read, typed_text
from engine.scenario.unused import unused_keys

# The lists whose items have fields of their own.
_LISTS = (
    *("comparison.terminals", "search.vary", "fleet.others", "relay.others"),
    *("radio.stations", "tolerances"),
)
# Splits the key of a list's item into the list, the item's number and the rest of the key.
_ITEM = re.compile(
    rf"({'|'.join(map(re.escape, (*_LISTS, 'comparison.pinned')))})\.([0-9]{{1,3}})\.(.+)"
)
_Pairs = list[tuple[str, str | float]]
DESIGN_GROUPS = tuple(Design.model_fields)
_MISSION_SECTIONS = ("mission", "relay", "drag", "acquisition", "radio")
# The slice skips "name", which has no section, and "orbit", which is listed before "mission".
_SECTIONS = ("orbit", *_MISSION_SECTIONS, *DESIGN_GROUPS[2:], "simulation")


class FormSection(NamedTuple):
    """One section of the form: its `common` keys are shown, and the rest are under "More"."""

    name: str
    title: str
    common: list[str]
    more: list[str]


@dataclass(frozen=True)
class Reading:
    """A query as the server has parsed it. If it has faults, `scenario` is None."""

    given: dict[str, str | float]
    """Each value in the query by key, which is a stored number or else text."""
    query: str
    """The query in the server's standard spelling."""
    scenario: Scenario | None
    faults: tuple[Fault, ...]

    @property
    def link(self) -> str:
        """Return the query to share. One that could not be read at all stays as it came."""
        return compressed(self.query) if self.scenario or self.given else self.query

    def item_numbers(self, group: str) -> list[int]:
        """Return the numbers of the items that the query has in a list, such as `search.vary`."""
        items = (_ITEM.fullmatch(key) for key in self.given)
        return sorted({int(item[2]) for item in items if item and item[1] == group})

    def query_without_faults(self) -> str:
        """Return the query without its unknown keys, and without those that have a fault."""
        faulty_keys = {fault.key for fault in self.faults}
        return urls.query_of(
            (key, value)
            for key, value in self.given.items()
            if keys.spec_of(Scenario, key)
            and not any(f"{key}.".startswith(f"{faulty}.") for faulty in faulty_keys)
        )


def form_sections() -> list[FormSection]:
    """Return the sections of the form, in the order in which they are shown."""
    specs = {key: spec for key, spec in keys.specs_of(Scenario).items() if ".N." not in key}
    sections = []
    for name in _SECTIONS:
        section_keys = [k for k in specs if k.startswith(f"{name}.") and not specs[k].shown_with]
        section_keys += [key for key, spec in specs.items() if spec.shown_with == name]
        common, more = (
            [k for k in section_keys if specs[k].common == wanted] for wanted in (True, False)
        )
        sections.append(FormSection(name, str(Scenario.model_fields[name].title), common, more))
    return sections


def _renumbered(pairs: _Pairs) -> _Pairs:
    """Return the pairs with each list's items numbered from 1, without gaps.

    Removing an item leaves a gap, and a fault must name an item by the number that the user sees.
    """
    items = {key: item for key, _ in pairs if (item := _ITEM.fullmatch(key))}
    numbers = sorted({(item[1], int(item[2])) for item in items.values()})

    def moved(item: re.Match[str]) -> str:
        earlier = sum(group == item[1] and n < int(item[2]) for group, n in numbers)
        return f"{item[1]}.{earlier + 1}.{item[3]}"

    return [(moved(items[key]) if key in items else key, value) for key, value in pairs]


def _with_now_fixed(pairs: _Pairs) -> _Pairs:
    """Return the pairs with each time of `now` replaced by the present time.

    This is done before validation, so that `now` means the moment at which it was typed, even while
    another value has a fault.
    """

    def fixed(key: str, raw: str | float) -> str | float:
        spec = keys.spec_of(Scenario, key) if str(raw).strip().lower() == "now" else None
        return value_text(spec.read(raw)) if spec and spec.is_start else raw

    return [(key, fixed(key, raw)) for key, raw in pairs]


def read_query(query: str) -> Reading:
    """Return the reading of a query. Bad input is listed in its `faults`, and is not raised."""
    pairs: _Pairs = []
    try:
        pairs = migrated(Scenario, _with_now_fixed(_renumbered(urls.query_pairs(query))))
        scenario = scenario_from(pairs)
    except ScenarioError as error:
        return Reading(
            dict(pairs), urls.query_of(pairs) if pairs else query, None, faults_of(error)
        )
    return Reading(dict(pairs), urls.to_query(scenario), scenario, ())


def _consequences(scenario: Scenario, derived_values: Mapping[str, float | None]) -> dict[str, str]:
    """Return, by key, a hint on what follows from a value, to be shown under its field."""
    texts = {name: significant(value or 0, 3) for name, value in derived_values.items()}
    beam = (
        f"{texts['full_divergence_urad']} µrad 1/e² = {texts['fwhm_divergence_urad']} µrad FWHM "
        f"= {texts['transmit_aperture_cm']} cm aperture"
    )
    has_aperture = scenario.interrogator.aperture_cm is not None
    miss_probability = modulator_miss_probability(scenario)
    misses = f"Exceeded {100 * miss_probability:.2g}% of the time"
    has_sensitivity = scenario.receiver.sensitivity_dbm is not None
    nep = f"An NEP of {significant(nep_pw_rthz(scenario), 3)} pW/√Hz"
    return {
        "interrogator.full_divergence_urad": "" if has_aperture else beam,
        "interrogator.aperture_cm": beam if has_aperture else "",
        "interrogator.power_w": f"{texts['laser_power_dbm']} dBm",
        "receiver.sensitivity_dbm": nep if has_sensitivity else "",
        "modulator.extinction_ratio": f"{texts['extinction_ratio_db']} dB",
        "modulator.bandwidth_ghz": f"{texts['data_rate_mbps']} Mbit/s after FEC",
        "modulator.half_fov_deg": misses if miss_probability > 1e-12 else "",
        "range.design_km": "Possible: {closest_range_km} to {farthest_range_km} km".format(**texts),
    }


def _life_hints(scenario: Scenario) -> dict[str, str]:
    """Return, by key, what a launch provider needs to know, and which values are assumed."""
    quoted_km = above_equator_km(scenario.orbit.cubesat_altitude_km)
    hints = {
        "orbit.cubesat_altitude_km": f"{quoted_km:.1f} km as launch providers quote it",
        "mission.years": mission_dates_text(scenario),
    }
    for typical in SIZES.values():
        if typical.area_m2 == scenario.drag.area_m2:
            hints["drag.area_m2"] = f"Assumed: typical of a {typical.name} that tumbles"
    if size := size_of(scenario.drag):
        hints["drag.mass_kg"] = f"Assumed: typical of a {size.name}"
    contacts = scenario.contacts
    if contacts.is_designed and contacts.interrogator_keeps == "plane":
        launch_deg = math.degrees(station_keeping_of(scenario).launch.inclination_rad)
        hints["contacts.interrogator_keeps"] = f"It must be launched at {launch_deg:.2f}°"
    if not list(elements_so_far(scenario)) and math.isfinite(between_s := revisit_s(scenario)):
        hints[INTERROGATOR_COUNT] = (
            f"Revisit time at the start: {time_span_text(between_s, digits=2)}"
        )
    if not contacts.is_designed and contacts.interrogator_keeps in ("plane", "formation"):
        hints["contacts.interrogator_keeps"] = "On an element set it only holds its altitude"
    return hints


def _search_hints(scenario: Scenario) -> dict[str, str]:
    """Return, by key, the beams that a search may use, and its time at the design range."""
    if (search := search_time(scenario, design_range_km(scenario))) is None:
        return {}
    narrowest, widest = map(beam_text, search_beams_urad(scenario))
    time, range_km = search_time_text(search.search_s), f"{design_range_km(scenario):g}"
    possible = narrowest if narrowest == widest else f"{narrowest} to {widest}"
    hints = {
        POSITION_ERROR: f"The search takes {time} at {range_km} km",
        SEARCH_BEAM: f"Possible: {possible}",
    }
    key = "acquisition.pointing_error_urad"
    if keys.value_at(scenario, key) == spec_of(key).default:
        hints[key] = "Assumed"
    return hints


def _radio_hints(scenario: Scenario) -> dict[str, str]:
    """Return, by key, which values of the radios and the downlink are assumed."""
    hints: dict[str, str] = {}
    radios = {"radio": scenario.radio, "comparison.radio": scenario.comparison.radio}
    for section, radio in radios.items():
        if kind := radio_kind_of(radio):
            hints |= dict.fromkeys(kind.values_in(section), f"Assumed: typical of {kind.name}")
    for key in (DOWNLINK_RATE, *(f"{section}.reach_km" for section in radios)):
        if keys.value_at(scenario, key) == spec_of(key).default:
            hints[key] = "Assumed"
    return hints


def _tolerance_hints(scenario: Scenario) -> dict[str, str]:
    """Return, by key, the span that an input's tolerance allows it."""
    hints = {}
    for tolerance in scenario.tolerances:
        key, nominal = tolerance.key, nominal_value(scenario, tolerance.key)
        if nominal is not None and (ends := tolerance.span_about(nominal))[0] < ends[1]:
            hints[key] = f"Tolerance: {ends[0]:.4g} to {value_label(key, ends[1])}"
    return hints


def _automatic_values(
    scenario: Scenario, derived_values: Mapping[str, float | None]
) -> dict[str, float | None]:
    """Return, by key, the value in effect for each input that may be left unset."""
    values = {
        "interrogator.aperture_cm": derived_values["transmit_aperture_cm"],
        "receiver.aperture_cm": derived_values["receive_aperture_cm"],
        "range.design_km": derived_values["design_range_km"],
        "range.start_km": derived_values["start_km"],
        "range.stop_km": derived_values["stop_km"],
    }
    spans = {f"search.vary.{n}": bounds for n, bounds in enumerate(scenario.search.vary, 1)}
    for prefix, bounds in (spans | {"map.x": scenario.map.x, "map.y": scenario.map.y}).items():
        values[f"{prefix}.low"], values[f"{prefix}.high"] = bounds_of(bounds)
    return values


def _field(key: str, reading: Reading) -> FieldState:
    """Return the part of a field's state that needs no valid scenario."""
    spec, raw = spec_to_read(key, reading.given), reading.given.get(key)
    value = spec.default if raw is None else raw
    if key.endswith(SIDES) and reading.scenario:
        value = keys.value_at(reading.scenario, key)
    # Until the scenario is valid, there is no nominal value for a step to start from.
    elif raw is not None and not (key.endswith(SIDES) and has_sign(raw)):
        with suppress(ValueError):
            value = spec.read(raw)
    text = "" if value in (None, ...) else typed_text(key, value, reading.given).strip()
    typed = raw.strip() if isinstance(raw, str) else text
    return {
        "text": text,
        "number": value if isinstance(value, int | float) and spec.kind != "switch" else None,
        "changed": value != spec.default,
        "read": "" if typed == text else _how_read(typed, value, spec),
        "raw": None if raw is None else typed,
        "unit": spec.shown_unit,
    }


def _how_read(raw: str, value: Any, spec: Spec) -> str:
    """Return a note on how typed text was understood, or "" if there is nothing to say."""
    if value is None or spec.kind not in ("number", "integer", "time"):
        return ""
    if spec.kind == "time" or spec.is_node_time:
        return "" if spec.is_start and raw == value_text(value) else f"Read as {spec.typed(value)}"
    if re.fullmatch(r"-?(\d+\.?\d*|\.\d+)(e-?\d+)?", raw) and float(raw) == value:
        return ""
    remark = ""
    with suppress(ValueError):
        remark = spec.meaning(raw).remark
    shown = f"{shown_number(value)} {spec.shown_unit}".strip()
    return f"Read as {shown}" + (f" ({remark})" if remark else "")


def field_states(reading: Reading) -> dict[str, FieldState]:
    """Return the state of every field, by key: its text, and what to say beside it.

    First each field gets its text, including those of the list items in the query. Next the faults
    are attached. Finally, if the scenario is valid, the hints, the notes on unused inputs and the
    automatic values are added.
    """
    names = [key for key in keys.specs_of(Scenario) if ".N." not in key]
    for group in _LISTS:
        item_keys = [key for key in keys.specs_of(Scenario) if key.startswith(f"{group}.N.")]
        names += [
            k.replace(".N.", f".{n}.")
            for n in reading.item_numbers(group)[:MAX_FLEET]
            for k in item_keys
        ]
    names += [f"comparison.pinned.{n}.name" for n in reading.item_numbers("comparison.pinned")]
    states = {key: _field(key, reading) for key in names}
    for fault in reading.faults:
        if fault.key in states:
            states[fault.key]["fault"] = fault.cause
    if reading.scenario:
        derived_values = derived(reading.scenario)
        remarks = _consequences(reading.scenario, derived_values) | _life_hints(reading.scenario)
        remarks |= _search_hints(reading.scenario) | _radio_hints(reading.scenario)
        hints = remarks, preset_sources(reading.scenario), _tolerance_hints(reading.scenario)
        for key in set().union(*hints):
            states[key]["hint"] = " · ".join(filter(None, (texts.get(key) for texts in hints)))
        for key, reason in unused_keys(reading.scenario).items():
            states[key]["unused"] = f"Not used: {reason}."
        for key, value in _automatic_values(reading.scenario, derived_values).items():
            states[key]["placeholder"] = f"auto: {value:.4g}"
            if states[key]["number"] is None:
                states[key]["number"] = value
        swept = SWEPT_SPECS[reading.scenario.sweep.key]
        states["sweep.values"]["placeholder"] = ", ".join(map(swept.typed, sweep_values(swept, "")))
    return states
