"""From a command's arguments to a scenario."""

from collections.abc import Sequence
from pathlib import Path

from engine import Scenario, ScenarioError, load_scenario
from engine.advice.notice import Notice
from engine.scenario.decoding import read_bytes
from engine.scenario.errors import Fault, quoted
from engine.scenario.keys import tidy_key
from engine.scenario.scenario import scenario_from

_MAXIMA = ("reach", "outage-reach", "throughput")


def read_scenario(file: Path | None, settings: Sequence[str] | None) -> Scenario:
    pairs = [setting.partition("=") for setting in settings or ()]
    if faults := [key for key, equals, _ in pairs if not equals]:
        raise ScenarioError(*(Fault("--set", f"{quoted(key)} is not KEY=VALUE.") for key in faults))
    base = load_scenario(file) if file else None
    return scenario_from(((key, value) for key, _, value in pairs), base)


def _bounds(option: str) -> dict[str, str]:
    key, equals, span = option.partition("=")
    low, colon, high = span.partition(":")
    if equals and not colon:
        raise ScenarioError(Fault("--vary", f"{quoted(option)} is not KEY=LOW:HIGH."))
    return {"key": tidy_key(key), "low": low, "high": high}


def with_search(
    scenario: Scenario, maximize: str | None, minimize: str | None, vary: Sequence[str] | None
) -> Scenario:
    """Whatever the options leave out stays as the scenario has it."""
    if maximize and minimize:
        raise ScenarioError("Give --maximize or --minimize, not both.")
    varied = [_bounds(option) for option in vary or ()] or [dict(b) for b in scenario.search.vary]
    if not varied:
        raise ScenarioError(Fault("--vary", "name at least one field, as KEY=LOW:HIGH."))
    objective = tidy_key(maximize or minimize or scenario.search.objective)
    if maximize and objective not in _MAXIMA:
        cause = f"{quoted(maximize)} is unknown. Allowed: {', '.join(_MAXIMA)}."
        raise ScenarioError(Fault("--maximize", cause))
    if minimize and objective != "cubesat-power":
        if objective not in [bounds["key"] for bounds in varied]:
            cause = f"{quoted(minimize)} is not varied. Allowed: cubesat-power, or a --vary key."
            raise ScenarioError(Fault("--minimize", cause))
        varied.sort(key=lambda bounds: bounds["key"] != objective)
        objective = "first-field"
    return scenario.with_values({"search.objective": objective, "search.vary": varied})


def with_elements(
    scenario: Scenario, files: Sequence[Path] | None, cubesat: str | None, interrogator: str | None
) -> tuple[Scenario, list[Notice]]:
    from engine.scenario.elements.catalogue import MAX_CATALOGUE_BYTES, parse_catalogue
    from engine.scenario.elements.choice import choice_warnings, find_object, nearest

    wanted = {
        role: name for role, name in (("cubesat", cubesat), ("interrogator", interrogator)) if name
    }
    if bool(files) != bool(wanted):
        raise ScenarioError("--elements FILE goes with --cubesat and --interrogator.")
    if not files:
        return scenario, []
    catalogue = parse_catalogue(*(read_bytes(file, MAX_CATALOGUE_BYTES) for file in files))
    objects = {role: find_object(catalogue, name, f"--{role}") for role, name in wanted.items()}
    start = scenario.contacts.start_utc
    chosen = {f"contacts.{role}": nearest(sets, start) for role, sets in objects.items()}
    warnings = {**catalogue.warnings, **choice_warnings(list(objects.values()), start)}
    return scenario.with_values(chosen), [Notice(*item) for item in warnings.items()]
