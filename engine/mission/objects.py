"""From a catalogue to a scenario: ephemerides fitted to its span, and the chosen objects' sets."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from pydantic import ValidationError

from engine.mission.element_orbit import ElementOrbit
from engine.mission.fit import fitted_set
from engine.scenario.elements.catalogue import Catalogue
from engine.scenario.elements.choice import find_object, nearest, which_was_taken
from engine.scenario.elements.states import Arc
from engine.scenario.errors import ScenarioError, quoted
from engine.scenario.labels import wait_text
from engine.scenario.mission_settings import ElementSet
from engine.scenario.scenario import Scenario

_COVERED_SHARE = 0.99


def _beyond_text(arcs: Sequence[Arc], start_s: float | None, span_s: float) -> str:
    name, first_s = quoted(arcs[0].name), min(arc.utc_s[0] for arc in arcs)
    last_s, start_s = max(arc.utc_s[-1] for arc in arcs), first_s if start_s is None else start_s
    if any(arc.has_manoeuvres for arc in arcs):
        return f"{name} is one state, so there is no drag, and its manoeuvres are left out."
    if first_s == last_s:
        return f"{name} is one state, so there is no drag, and its error grows by km a day."
    covered_s = max(min(last_s, start_s + span_s) - max(first_s, start_s), 0)
    if covered_s >= _COVERED_SHARE * span_s:
        return ""
    covered = f"{wait_text(covered_s, span_s)} of the {wait_text(span_s)}" if covered_s else "none"
    return f"The ephemeris of {name} covers {covered} of the span; the rest is extrapolated."


def with_fits(catalogue: Catalogue, start: datetime | None, hours: float) -> Catalogue:
    """With an element set for each ephemeris. With no start, each is fitted from its own."""
    fits, beyond, failed = {}, [], []
    for key, arcs in catalogue.ephemerides.items():
        try:
            fits[key] = [fitted_set(arcs, start, hours * 3600)]
            beyond.append(_beyond_text(arcs, start.timestamp() if start else None, hours * 3600))
        except ValueError as error:
            cause = "it is no orbit of Earth" if isinstance(error, ValidationError) else error
            failed.append(f"No element set fits {quoted(arcs[0].name)}: {cause}.")
    if not fits and not catalogue.objects:
        raise ScenarioError(*failed)
    warnings = dict(catalogue.warnings)
    if any(beyond):
        warnings["ephemeris_extrapolated"] = " ".join(filter(None, beyond))
    if failed:
        warnings["fit_failed"] = " ".join(failed)
    return replace(catalogue, objects=catalogue.objects | fits, warnings=warnings)


def usable_set(sets: Sequence[ElementSet], start: datetime | None) -> ElementSet:
    """The nearest to the start of those that SGP4 can follow to it, or the nearest of all."""
    left = list(sets)
    while len(sets) > 1 and left:
        one = nearest(left, start)
        try:
            ElementOrbit(one, "", start or one.epoch_utc)
        except ScenarioError:
            left.remove(one)
        else:
            return one
    return nearest(sets, start)


def chosen_objects(
    scenario: Scenario, catalogue: Catalogue, wanted: Sequence[tuple[str, str]]
) -> tuple[list[ElementSet], Catalogue]:
    """For each argument's name and its object. The catalogue comes back fitted, with warnings."""
    start, hours = scenario.contacts.start_utc, scenario.contacts.hours

    def choose(fitted_from: datetime | None) -> tuple[list[list[ElementSet]], Catalogue]:
        fitted = with_fits(catalogue, fitted_from, hours)
        return [find_object(fitted, name, argument) for argument, name in wanted], fitted

    objects, fitted = choose(start)
    if catalogue.ephemerides and start is None:
        # An unset start is the latest epoch, which is known only once the objects are.
        objects, fitted = choose(max(usable_set(sets, None).epoch_utc for sets in objects))
    chosen = [usable_set(sets, start) for sets in objects]
    pairs = zip(objects, chosen, strict=True)
    if taken := [which_was_taken(sets, one, start) for sets, one in pairs if len(sets) > 1]:
        fitted.warnings["elements_repeated"] = " ".join(taken)
    return chosen, fitted


def with_objects(
    scenario: Scenario, catalogue: Catalogue, cubesats: Sequence[str], interrogator: str | None
) -> tuple[Scenario, dict[str, str]]:
    """With sentences by notice code. A role that is not named keeps the scenario's sets."""
    wanted = [("--cubesat", name) for name in cubesats]
    wanted += [("--interrogator", interrogator)] if interrogator else []
    chosen, fitted = chosen_objects(scenario, catalogue, wanted)
    values: dict[str, object] = {"contacts.interrogator": chosen.pop()} if interrogator else {}
    if chosen:
        values |= {"contacts.cubesat": chosen[0], "fleet.others": chosen[1:]}
    return scenario.with_values(values), fitted.warnings
