"""`retrolink screen`: which objects of a catalogue could send an interrogator the most data."""

from collections.abc import Iterator
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

import typer

from dashboard.cli.inputs import ELEMENTS_HELP, KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, table, write
from dashboard.formats import significant

if TYPE_CHECKING:
    from engine.results.screening import Screen

_ROWS_SHOWN = 40


def command(
    elements: Annotated[list[Path], typer.Option(help=ELEMENTS_HELP)],
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    interrogator: Annotated[str | None, typer.Option(metavar="NAME_OR_NUMBER")] = None,
) -> None:
    """Rank a catalogue by the data that each object could send."""
    from engine.results.screening import COLUMNS, screen

    scenario = read_scenario(file, changes)
    with progress_bar("Screening") as progress:
        found = screen(scenario, elements, interrogator, progress=progress)
    document = found.to_dict()
    write(output_format, document, _summary(found), document["objects"], COLUMNS)


def _summary(found: "Screen") -> Iterator[str]:
    yield fill(found.sentence, 80)
    rows = [
        (
            one.elements.name,
            str(one.elements.catalogue_number or ""),
            significant(one.delivered_gigabytes),
            str(one.window_count),
            f"{one.first_window_utc:%Y-%m-%d %H:%M:%S}",
            f"{one.min_range_km:.1f}",
        )
        for one in found.objects[:_ROWS_SHOWN]
    ]
    if rows:
        header = ("Name", "Number", "GB", "Windows", "First window UTC", "Closest km")
        omitted = f"\n({len(rows)} of {len(found.objects):,}; --format csv gives them all)"
        yield table(header, rows, labelled=True) + omitted * (len(rows) < len(found.objects))
