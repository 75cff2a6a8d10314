"""`retrolink advise`: the smallest changes that make a link and its mission pass."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

import engine
from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, write
from dashboard.cli.verdict import as_options, quoted_pairs, verdict_blocks, wrapped

if TYPE_CHECKING:
    from engine.results.remedies import Advice

_MISSION_HELP = "Judge the mission over its life, even with no daily data or latency limit."


def command(
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    mission: Annotated[bool, typer.Option("--mission", help=_MISSION_HELP)] = False,
) -> None:
    """List the least changes that make the link, and any mission, pass."""
    scenario = read_scenario(file, changes)
    with progress_bar("Finding remedies:") as progress:
        advice = engine.advise(scenario, mission=mission, progress=progress)
    rows = [
        one._asdict() | {"set": " ".join(quoted_pairs(one.values, scenario))}
        for one in advice.remedies
    ]
    write(
        output_format, advice.to_dict(), _blocks(advice), rows, ("label", "before", "cost", "set")
    )


def _blocks(advice: "Advice") -> Iterator[str]:
    yield from verdict_blocks(advice.verdict)
    yield wrapped(advice.message.replace(advice.verdict.reasons_text, "").strip())
    for remedy in advice.remedies:
        yield f"{wrapped(remedy.text)}\n  {as_options(remedy.values, advice.scenario)}"
