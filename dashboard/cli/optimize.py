"""`retrolink optimize`: the best design, beside the one that the search began with."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, table, verdict_figures, write
from engine import Scenario
from engine.scenario.keys import value_at
from engine.scenario.labels import gigabytes_text, value_label

if TYPE_CHECKING:
    from engine.results.optimum import Optimum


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

    scenario = read_scenario(file, changes)
    with progress_bar("Searching") as progress:
        found = optimize(
            scenario, maximize=maximize, minimize=minimize, vary=vary, progress=progress
        )
    document = found.to_dict()
    design = {"feasible": found.feasible, **found.values}
    rows = [design | point for point in document["points"]]
    write(output_format, document, _summary(scenario, found), rows)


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
