"""`retrolink specify`: the limits that suppliers can quote on."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import engine
from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, write
from dashboard.cli.verdict import caution_blocks, verdict_blocks, wrapped

if TYPE_CHECKING:
    from engine.results.specification import Specification

_COLUMNS = ("part", "name", "label", "limit", "low", "high", "unit", "reason")


def command(
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Write the limits on the reflector terminal, the CubeSat's bus and the interrogator."""
    scenario = read_scenario(file, changes)
    with progress_bar("Writing the specification:") as progress:
        result = engine.specify(scenario, progress=progress)
    document = result.to_dict()
    if output_format is Format.csv and not result.lines:
        # An empty table would not say why it is empty.
        document["notices"].append(
            {"code": "no_specification", "message": result.message, "severity": "failure"}
        )
    write(output_format, document, _blocks(result), document["lines"], _COLUMNS)


def _blocks(result: "Specification") -> Iterator[str]:
    yield wrapped(result.message)
    yield from caution_blocks(result.verdict) if result.lines else verdict_blocks(result.verdict)
    for title, lines in result.parts.items():
        widths = max(len(one.label) for one in lines), max(len(one.limit) for one in lines)
        rows = (f"  {o.label:{widths[0]}}  {o.limit:{widths[1]}}  {o.reason}" for o in lines)
        yield "\n".join([title, *rows])
