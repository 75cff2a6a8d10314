"""`retrolink screen`: which objects of a catalogue could send an interrogator the most data."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dashboard.cli.inputs import ELEMENTS_HELP, KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, table, write
from dashboard.cli.verdict import wrapped
from engine.advice.rounding import flown_range_text
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.labels import gigabytes_text

if TYPE_CHECKING:
    from engine.results.screening import Screen

_ROWS_SHOWN = 40


def command(
    elements: Annotated[list[Path], typer.Option(help=ELEMENTS_HELP)],
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    interrogator: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME_OR_NUMBER", help="The interrogator, from the orbit files."),
    ] = None,
) -> None:
    """Rank a catalogue by the data that each object could send."""
    from engine.results.screening import COLUMNS, screen

    if interrogator and interrogator[1:]:
        raise ScenarioError(Fault("--interrogator", "the ranking is for one. Give it once."))
    scenario = read_scenario(file, changes)
    with progress_bar("Screening") as progress:
        ranking = screen(scenario, elements, *interrogator or (), progress=progress)
    document = ranking.to_dict()
    write(
        output_format, document, _summary(ranking), document["objects"], COLUMNS, has_verdict=False
    )


def _summary(ranking: "Screen") -> Iterator[str]:
    yield wrapped(ranking.sentence)
    rows = [
        (
            candidate.elements.name,
            str(candidate.elements.catalogue_number or ""),
            gigabytes_text(candidate.delivered_gigabytes),
            str(candidate.window_count),
            f"{candidate.first_window_utc:%Y-%m-%d %H:%M:%S}",
            flown_range_text(candidate.min_range_km),
        )
        for candidate in ranking.objects[:_ROWS_SHOWN]
    ]
    if rows:
        header = ("Name", "Number", "Capacity", "Windows", "First window UTC", "Closest")
        text = table(header, rows, labelled=True)
        if len(rows) < len(ranking.objects):
            text += f"\n({len(rows)} of {len(ranking.objects):,}; --format csv gives them all)"
        yield text
