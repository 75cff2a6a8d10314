"""`retrolink optimize`: the best design, beside the one that the search began with."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

import engine
from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, table, verdict_figures, write
from engine import Scenario, ScenarioError
from engine.scenario.errors import Fault, quoted
from engine.scenario.keys import tidy_key, value_at
from engine.scenario.labels import gigabytes_text, value_label

if TYPE_CHECKING:
    from engine.results.optimum import Optimum

_MAXIMA = ("reach", "outage-reach", "throughput", "data")


def command(
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    maximize: Annotated[
        str | None, typer.Option(help="reach, outage-reach, throughput, or data over a year.")
    ] = None,
    minimize: Annotated[str | None, typer.Option(help="cubesat-power, or a varied key.")] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="Repeatable. A bare KEY takes its usual bounds."),
    ] = None,
) -> None:
    """Find the best design within the CubeSat's budgets."""
    from engine.results.optimum import optimize

    scenario = with_search(read_scenario(file, changes), maximize, minimize, vary)
    with progress_bar("Searching") as progress:
        found = optimize(scenario, progress)
    document: dict[str, Any] = engine.evaluate(found.scenario).to_dict() | {
        "search": found.to_dict()
    }
    document["notices"] += [notice._asdict() for notice in found.notices]
    design = {"feasible": found.feasible, **found.values}
    rows = [design | point for point in document["points"]]
    write(output_format, document, _summary(scenario, found), rows)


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


def _summary(start: Scenario, found: "Optimum") -> Iterator[str]:
    yield found.message
    rows = [
        (key, value_label(key, value_at(start, key)), found.label(key))
        for key, value in found.values.items()
        if value != value_at(start, key) or key in found.active_bounds
    ]
    before = verdict_figures(found.before, start)
    after = verdict_figures(found.after, found.scenario)
    if found.gigabytes_per_day:
        first, last = map(gigabytes_text, found.gigabytes_per_day)
        rows.append(("A day, over a year", first, last))
    rows += [(name, before[name], after[name]) for name in before]
    yield table(("", "Before", "After"), rows, labelled=True)
    yield (
        f"Before, at {found.before.range_km:g} km: {found.before.heading}.\n"
        f"After, at {found.after.range_km:g} km: {found.after.heading}."
    )
    limits = [state.name for state in found.limits if state.active]
    bounds = [f"{key} ({end})" for key, end in found.active_bounds.items()]
    yield f"Active limits: {', '.join(limits) or 'none'}"
    yield f"Active bounds: {', '.join(bounds) or 'none'}"
