"""Which object of a catalogue is meant, and which of its element sets suits a span."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from engine.scenario.elements.catalogue import Catalogue, plain_name
from engine.scenario.elements.record import catalogue_number
from engine.scenario.errors import Fault, ScenarioError, quoted, suggestion
from engine.scenario.mission_settings import ElementSet


def nearest(sets: Sequence[ElementSet], start: datetime | None) -> ElementSet:
    """Of sets in the order of their epochs. With no start, or of two as near, the later."""
    if start is None:
        return sets[-1]
    return min(reversed(sets), key=lambda one: abs(one.epoch_utc - start))


def _named(catalogue: Catalogue, name: str) -> list[list[ElementSet]]:
    """An object's present name goes first, since another may once have had it."""
    objects = catalogue.objects.values()
    return (
        [sets for sets in objects if sets[-1].name.casefold() == name]
        or [sets for sets in objects if any(one.name.casefold() == name for one in sets)]
        or [sets for sets in objects if any(plain_name(one.name) == name for one in sets)]
    )


def find_object(catalogue: Catalogue, wanted: str, role: str) -> list[ElementSet]:
    """By catalogue number, or by name in any letter case. `role` names the argument."""
    number, name = catalogue_number(wanted), " ".join(wanted.split()).casefold()
    objects = catalogue.objects.values()
    found = [sets for sets in objects if number and sets[-1].catalogue_number == number]
    faulty = [one for one in catalogue.refused if number and one.number == number]
    if len(found) > 1 and not faulty:
        names = ", ".join(quoted(sets[-1].name) for sets in found[:12])
        cause = f"{len(found)} objects have the number {number}. Give its name: {names}."
        raise ScenarioError(Fault(role, cause))
    if name and not found and not faulty:
        found = _named(catalogue, name)
        faulty = [one for one in catalogue.refused if one.name.casefold() == name]
    if faulty:
        raise ScenarioError(*(Fault(role, one.message) for one in faulty))
    if len(found) == 1:
        return found[0]
    if found:
        numbers = ", ".join(str(sets[-1].catalogue_number) for sets in found[:12])
        cause = f"{len(found)} objects are named {quoted(wanted)}. Give its number: {numbers}."
        raise ScenarioError(Fault(role, cause))
    hint = suggestion(wanted.upper(), {one.name.upper() for one in catalogue.sets})
    left_out = catalogue.warnings.get("elements_refused", "")
    raise ScenarioError(
        Fault(role, f"{quoted(wanted)} is not in the file.{hint} {left_out}".strip())
    )


def _which_was_taken(sets: Sequence[ElementSet], start: datetime | None) -> str:
    taken = nearest(sets, start)
    label = " ".join(filter(None, [taken.name, str(taken.catalogue_number or "")]))
    rule = "the one nearest the start" if start else "the latest, since contacts.start_utc is unset"
    return (
        f"{label}: of {len(sets)} element sets, that of {taken.epoch_utc:%Y-%m-%d %H:%M} UTC is "
        f"used, {rule}."
    )


def choice_warnings(
    objects: Sequence[Sequence[ElementSet]], start: datetime | None
) -> Mapping[str, str]:
    """Sentences by notice code."""
    warnings = {}
    if taken := [_which_was_taken(sets, start) for sets in objects if len(sets) > 1]:
        warnings["elements_repeated"] = " ".join(taken)
    return warnings
