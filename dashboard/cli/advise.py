"""`retrolink advise`: the smallest changes that make a link or a mission pass."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

import engine
from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, write
from dashboard.cli.verdict import as_options, quoted_pairs, requirement_blocks, wrapped

if TYPE_CHECKING:
    from engine.results.remedies import Advice

_MISSION_HELP = "Advise on the mission over its life, and not on the link at its design range."


def command(
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    mission: Annotated[bool, typer.Option("--mission", help=_MISSION_HELP)] = False,
) -> None:
    """List the least changes that make the link, or the mission, pass."""
    scenario = read_scenario(file, changes)
    with progress_bar("Finding remedies:") as progress:
        advice = engine.advise(scenario, mission=mission, progress=progress)
    rows = [one._asdict() | {"set": " ".join(quoted_pairs(one.values))} for one in advice.remedies]
    blocks = _mission_blocks(advice) if mission else _link_blocks(advice)
    write(output_format, advice.to_dict(), blocks, rows, ("label", "before", "cost", "set"))


def _link_blocks(advice: "Advice") -> Iterator[str]:
    yield f"{advice._heading}.\n{wrapped(advice.message)}"
    for remedy in advice.remedies:
        text = wrapped(f"{remedy.label}, from {remedy.before}. {remedy.cost}")
        yield f"{text}\n  {as_options(remedy.values)}"


def _mission_blocks(advice: "Advice") -> Iterator[str]:
    from engine.advice.verdict.mission import mission_verdict
    from engine.advice.verdict.overall import with_mission

    table = with_mission(advice.scenario, mission_verdict(advice.scenario)).table
    yield f"{table.heading}."
    yield from requirement_blocks(table)
    yield wrapped(advice.message)
    for _, remedy, outcome in advice._offers:
        text = wrapped(f"{remedy.label}. {remedy.cost} {outcome}")
        yield f"{text}\n  {as_options(remedy.values)}"
    if advice.passes and table.state == "fails":
        yield "The link fails at its design range. Leave out --mission for its remedies."
