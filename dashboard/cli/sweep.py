"""`retrolink sweep`: one link at several values of one input."""

from typing import Annotated

import typer

import engine
from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, table, write
from dashboard.formats import probability_text, reach_text, significant
from engine import ScenarioError
from engine.advice.verdict.acquisition_text import search_time_text
from engine.scenario.errors import Fault
from engine.scenario.labels import rate_text, value_label


def command(
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=V1,V2,...", help="A bare KEY takes its usual values.")
    ],
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    range_km: Annotated[str | None, typer.Option(help="Unset: the design range.")] = None,
) -> None:
    """Evaluate the link at several values of one input."""
    if len(vary) > 1:
        raise ScenarioError(Fault("--vary", "a sweep varies one key. Give it once."))
    key, _, values = vary[0].partition("=")
    sweep = engine.sweep(read_scenario(file, changes), key, values, range_km)
    rows, limits = sweep._rows(), sweep.scenario.requirement
    air_column, air_title = "air_bits", "AIR bit"
    if any(result._is_bounded_by_tracking_air for result in sweep.results):
        air_column, air_title = "tracking_air_bits", "Tracking AIR bit"
    lines = [
        [
            value_label(sweep.key, row[sweep.key]),
            significant(row["range_km"], 6),
            f"{row[air_column]:.4f}",
            probability_text(row["ber"], limits.fec_ber),
            probability_text(row["outage"], limits.max_outage),
            rate_text(row["delivered_mbps"]),
            reach_text(row["ber_reach_km"]),
            "passes" if row["passes"] else "fails",
        ]
        for row in rows
    ]
    header = [sweep.key, "Range km", air_title, "BER", "Outage", "Delivered", "BER reach", "Design"]
    if "search_s" in rows[0]:
        header.append("Search")
        for line, row in zip(lines, rows, strict=True):
            line.append("none" if row["search_s"] is None else search_time_text(row["search_s"]))
    write(output_format, sweep.to_dict(), [table(header, lines, labelled=True)], rows)
