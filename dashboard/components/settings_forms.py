"""The forms for each study's settings. They come without values, which the page fills in."""

from dataclasses import replace
from functools import cache
from typing import Any

from dashboard.components.form import Reading
from dashboard.components.radio_choice import radio_choice_html
from dashboard.components.templates import render
from dashboard.components.tolerance_form import tolerance_settings
from engine import Scenario, ScenarioError
from engine.scenario.distinct_names import unused_name
from engine.scenario.fields import value_text
from engine.scenario.labels import lower_first
from engine.scenario.mission_settings import MAX_FLEET
from engine.scenario.pins import values_to_pin, values_with_pin_opened
from engine.scenario.study_settings import (
    MAX_PINNED,
    MAX_TERMINALS,
    MAX_VARIED,
    NUMERIC_LABELS,
    VARIED_SPECS,
)
from engine.scenario.terminals import Terminal
from engine.scenario.typed_text import spec_of
from engine.scenario.urls import query_of

LIVE_HOURS = 240
"""The longest span of contacts that is computed on an edit. A longer one needs a job."""
_FIRST_TO_ADD = ("retroreflector.diameter_cm", "interrogator.full_divergence_urad")
SUGGESTED_SEARCH = {
    "search.real_field": True,
    "search.objective": "first-field",
    "search.front": "outage-reach",
    "search.vary.1.key": "interrogator.power_w",
    "search.vary.1.low": 0.1,
    "search.vary.1.high": 100,
    "search.vary.2.key": "interrogator.full_divergence_urad",
    "search.vary.3.key": "modulator.half_fov_deg",
}


def _search(reading: Reading) -> dict[str, Any]:
    """Return the values for the template of the search's settings."""
    numbers = reading.item_numbers("search.vary")[: MAX_VARIED + 1]
    used = [reading.given.get(f"search.vary.{number}.key") for number in numbers]
    objective = spec_of("search.objective")
    if used and used[0] in VARIED_SPECS:
        least = f"Minimize the {lower_first(VARIED_SPECS[used[0]].short_label)}"
        objective = replace(objective, choices={**objective.choices, "first-field": least})
    unused = next(key for key in (*_FIRST_TO_ADD, *NUMERIC_LABELS) if key not in used)
    return {
        "numbers": numbers,
        "addition": len(numbers) < MAX_VARIED and {f"search.vary.{len(numbers) + 1}.key": unused},
        "suggestion": SUGGESTED_SEARCH,
        "objective": objective,
    }


def _pin(scenario: Scenario) -> dict[str, Any] | str:
    """Return the keys that pin the scenario, or else why it cannot be pinned."""
    try:
        return values_to_pin(scenario, scenario)
    except ScenarioError as error:
        return str(error)


def _pins_opened(scenario: Scenario) -> dict[int, str]:
    """Return the query that makes each pin the current scenario, by the pin's number."""
    pins = enumerate(scenario.comparison.pinned, 1)
    return {n: query_of(values_with_pin_opened(scenario, pin).items()) for n, pin in pins}


def _comparison(reading: Reading) -> dict[str, Any]:
    """Return the values for the template of the comparison's settings."""
    numbers = reading.item_numbers("comparison.terminals")[: MAX_TERMINALS + 1]
    pinned = reading.item_numbers("comparison.pinned")[: MAX_PINNED + 1]
    names = [str(reading.given.get(f"comparison.terminals.{n}.name")) for n in numbers]
    added = {f"comparison.terminals.{len(numbers) + 1}.name": unused_name("", "My terminal", names)}
    return {
        "numbers": numbers,
        "terminal_fields": list(Terminal.model_fields),
        "addition": len(numbers) < MAX_TERMINALS and added,
        "pinned": {n: reading.given.get(f"comparison.pinned.{n}.name") for n in pinned},
        "pin": _pin(reading.scenario) if reading.scenario else None,
        "opened": _pins_opened(reading.scenario) if reading.scenario else {},
    }


def _chosen_set(reading: Reading, prefix: str) -> dict[str, str]:
    """Return an element set's values as the query spells them, by their key within the set."""
    given = reading.given.items()
    return {
        key.rpartition(".")[2]: value_text(v) for key, v in given if key.startswith(f"{prefix}.")
    }


def _contacts(reading: Reading) -> dict[str, Any]:
    """Return the values for the template that shows the chosen satellites and the span."""
    chosen: dict[str, dict[str, str]] = {}
    places: dict[str, list[str]] = {}
    removals: dict[str, tuple[list[str], dict[str, str]]] = {}
    for role, group in (("interrogator", "relay.others"), ("cubesat", "fleet.others")):
        others = [f"{group}.{number}" for number in reading.item_numbers(group)[:MAX_FLEET]]
        first = f"contacts.{role}"
        chosen |= {at: values for at in (first, *others) if (values := _chosen_set(reading, at))}
        places[role] = [at for at in (first, *others) if at in chosen]
        # When the first of a role is removed, the second takes its place.
        second = chosen[others[0]] if others else {}
        promoted = {f"{first}.{key}": text for key, text in second.items()}
        removals |= {at: ([at], {}) for at in others} | {first: ([first, *others[:1]], promoted)}
    needs_job = reading.scenario and reading.scenario.contacts.hours > LIVE_HOURS
    return {"chosen": chosen, "places": places, "removals": removals, "needs_job": needs_job}


@cache
def _fixed_html(name: str) -> str:
    return render(f"settings/{name}", spec_of=spec_of)


def settings_html(name: str, reading: Reading) -> str:
    """Return the HTML of the named settings form, with rows for the query's list items."""
    if name == "radio-choice":
        return radio_choice_html(reading, "comparison.radio")
    extras = {
        "search": _search,
        "comparison": _comparison,
        "contacts": _contacts,
        "tolerances": tolerance_settings,
    }
    if name not in extras:
        return _fixed_html(name)
    return render(f"settings/{name}", spec_of=spec_of, **extras[name](reading))
