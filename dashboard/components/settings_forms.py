"""The forms of each study's own settings. They hold no values, which the page fills in."""

from functools import cache
from typing import Any

from dashboard.components.form import Reading, spec_of
from dashboard.components.templates import render
from engine.scenario import keys
from engine.scenario.design import design_of
from engine.scenario.mission_settings import MAX_FLEET
from engine.scenario.study_settings import MAX_PINNED, MAX_TERMINALS, MAX_VARIED, NUMERIC_LABELS
from engine.scenario.terminals import Terminal

_SUGGESTED = (
    "retroreflector.diameter_cm",
    "interrogator.full_divergence_urad",
    "modulator.half_fov_deg",
)
_SUGGESTED_SEARCH = {
    "modulator.unlimited_field": False,
    "search.objective": "outage-reach",
    "search.front": "outage-reach",
    **{f"search.vary.{number}.key": key for number, key in enumerate(_SUGGESTED, 1)},
}


def _search(reading: Reading) -> dict[str, Any]:
    numbers = reading.item_numbers("search.vary")[: MAX_VARIED + 1]
    used = [reading.given.get(f"search.vary.{number}.key") for number in numbers]
    unused = next(key for key in (*_SUGGESTED[:2], *NUMERIC_LABELS) if key not in used)
    return {
        "numbers": numbers,
        "addition": len(numbers) < MAX_VARIED and {f"search.vary.{len(numbers) + 1}.key": unused},
        "suggestion": _SUGGESTED_SEARCH,
        "finite_field": bool(reading.scenario and not reading.scenario.modulator.unlimited_field),
    }


def _comparison(reading: Reading) -> dict[str, Any]:
    numbers = reading.item_numbers("comparison.terminals")[: MAX_TERMINALS + 1]
    pinned = reading.item_numbers("comparison.pinned")[: MAX_PINNED + 1]
    pin = {}
    if reading.scenario and len(pinned) < MAX_PINNED:
        values = {"name": ""} | keys.changes(design_of(reading.scenario))
        pin = {f"comparison.pinned.{len(pinned) + 1}.{key}": v for key, v in values.items()}
    added = len(numbers) + 1
    return {
        "numbers": numbers,
        "terminal_fields": list(Terminal.model_fields),
        "addition": added <= MAX_TERMINALS
        and {f"comparison.terminals.{added}.name": f"My terminal {added}"},
        "pinned": {n: reading.given.get(f"comparison.pinned.{n}.name") for n in pinned},
        "pin": pin,
    }


def _chosen_set(reading: Reading, prefix: str) -> dict[str, str]:
    """As the query spells it, by the key within the set."""
    given = reading.given.items()
    return {key.rpartition(".")[2]: text for key, text in given if key.startswith(f"{prefix}.")}


def _contacts(reading: Reading) -> dict[str, Any]:
    others = [f"fleet.others.{n}" for n in reading.item_numbers("fleet.others")[:MAX_FLEET]]
    prefixes = ("contacts.interrogator", "contacts.cubesat", *others)
    chosen = {prefix: own for prefix in prefixes if (own := _chosen_set(reading, prefix))}
    # When the first CubeSat leaves a fleet, the second takes its place.
    second = chosen[others[0]] if others else {}
    promoted = {f"contacts.cubesat.{key}": text for key, text in second.items()}
    return {"chosen": chosen, "promoted": promoted, "others": others}


@cache
def _fixed_html(name: str) -> str:
    return render(f"settings/{name}", spec_of=spec_of)


def settings_html(name: str, reading: Reading) -> str:
    extras = {"search": _search, "comparison": _comparison, "contacts": _contacts}
    if name not in extras:
        return _fixed_html(name)
    return render(f"settings/{name}", spec_of=spec_of, **extras[name](reading))
