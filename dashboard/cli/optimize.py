"""`retrolink optimize`: the best design, beside the one that the search began with."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, table, write
from dashboard.cli.verdict import caution_blocks, wrapped
from dashboard.components.requirement_cells import groups_of
from engine import Scenario
from engine.advice.model import Verdict
from engine.advice.rounding import reach_text
from engine.advice.summaries.link import link_summary
from engine.scenario.keys import value_at
from engine.scenario.labels import gigabytes_text, rate_text, value_label, years_text

if TYPE_CHECKING:
    from engine.results.optimum import Optimum


def command(
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    maximize: Annotated[
        str | None,
        typer.Option(help="reach, outage-reach, throughput, or data (the capacity over the life)."),
    ] = None,
    minimize: Annotated[str | None, typer.Option(help="cubesat-power, or a varied key.")] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=LOW:HIGH",
            help="An input to vary; repeatable. With KEY alone, its usual bounds are used.",
        ),
    ] = None,
) -> None:
    """Find the best design that meets every requirement."""
    from engine.results.optimum import optimize

    scenario = read_scenario(file, changes)
    with progress_bar("Searching") as progress:
        optimum = optimize(
            scenario, maximize=maximize, minimize=minimize, vary=vary, progress=progress
        )
    document = optimum.to_dict()
    design = {"feasible": optimum.feasible, **optimum.values}
    rows = [design | point for point in document["points"]]
    write(output_format, document, _summary(scenario, optimum), rows)


def _figures(verdict: Verdict) -> dict[str, str]:
    summary = link_summary(verdict.case)
    reaches = {label: reach_text(reach_km) for label, reach_km in summary.reaches_km.items()}
    achieved = {one.label: one.achieved for rows in groups_of(verdict).values() for one in rows}
    return reaches | {"Throughput": rate_text(summary.delivered_mbps)} | achieved


def _summary(start: Scenario, optimum: "Optimum") -> Iterator[str]:
    """Yield the blocks of the table format, which compare the optimum with the starting design."""
    yield wrapped(optimum.message)
    rows = [
        (key, value_label(key, value_at(start, key)), optimum.label(key))
        for key, value in optimum.values.items()
        if value != value_at(start, key) or key in optimum.active_bounds
    ]
    before, after = _figures(optimum.before), _figures(optimum.after)
    if optimum.gigabytes_per_day:
        first, last = map(gigabytes_text, optimum.gigabytes_per_day)
        rows.append((f"Capacity a day, over {years_text(start.mission.years)}", first, last))
    rows += [(name, before.get(name, ""), after.get(name, "")) for name in before | after]
    yield table(("", "Before", "After"), rows, labelled=True)
    yield f"Before: {optimum.before.heading}.\nAfter: {optimum.after.heading}."
    yield from caution_blocks(optimum.after)
    limits = [state.name for state in optimum.limits if state.active]
    bounds = [f"{key} ({end})" for key, end in optimum.active_bounds.items()]
    yield f"Active limits: {', '.join(limits) or 'none'}"
    yield f"Active bounds: {', '.join(bounds) or 'none'}"
