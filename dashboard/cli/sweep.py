"""`retrolink sweep`: one link or one mission at several values of one input."""

from typing import TYPE_CHECKING, Annotated

import typer

import engine
from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, table, write
from engine import ScenarioError
from engine.advice.rounding import probability_text, reach_text, significant
from engine.advice.summaries.acquisition import search_time_text
from engine.scenario.errors import Fault
from engine.scenario.keys import tidy_key
from engine.scenario.labels import gigabytes_text, rate_text, time_span_text, value_label

if TYPE_CHECKING:
    from engine.results.mission_sweep import MissionSweep
    from engine.results.swept import Sweep

_MISSION_HELP = "Fly the whole life at each value. Any numeric input may then be varied."
_MISSION_COLUMNS = {
    "gigabytes_per_day": "Optical capacity a day",
    "radio_gigabytes_per_day": "Radio capacity a day",
    "landed_gigabytes_per_day": "Delivered a day",
    "longest_gap_h": "Longest gap",
    "worst_latency_h": "Worst latency",
}


def command(
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=V1,V2,...",
            help="The input to sweep, and its values. With KEY alone, its usual values are used.",
        ),
    ],
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    range_km: Annotated[
        str | None, typer.Option(help="Ranges, such as 400,500. By default, the design range.")
    ] = None,
    mission: Annotated[bool, typer.Option("--mission", help=_MISSION_HELP)] = False,
) -> None:
    """Study the link, or the whole mission, at several values of one input."""
    from engine.results.swept import Sweep, is_beyond_the_link

    if len(vary) > 1:
        raise ScenarioError(Fault("--vary", "a sweep varies one key. Give it once."))
    key, _, values = vary[0].partition("=")
    if not mission and is_beyond_the_link(tidy_key(key)):
        cause = f"{tidy_key(key)} is not an input of the link. Add --mission to sweep it."
        raise ScenarioError(Fault("--vary", cause))
    scenario = read_scenario(file, changes)
    with progress_bar("Sweeping:") as progress:
        sweep = engine.sweep(scenario, key, values, range_km, mission=mission, progress=progress)
    block = _link_table(sweep) if isinstance(sweep, Sweep) else _mission_table(sweep)
    write(output_format, sweep.to_dict(), [block], sweep._rows(), has_verdict=False)


def _figure_text(column: str, value: float | None) -> str:
    if value is None:
        return "none"
    return time_span_text(3600 * value) if column.endswith("_h") else gigabytes_text(value)


def _mission_table(sweep: "MissionSweep") -> str:
    """Return a line for each value, without the columns that no value has a figure for."""
    results, columns = sweep.results, dict(_MISSION_COLUMNS)
    if not any(result.scenario.mission.is_stated for result in results):
        del columns["worst_latency_h"]
    shown = [name for name in columns if any(one.figures[name] is not None for one in results)]
    lines = [
        [
            value_label(sweep.key, value),
            *(_figure_text(name, one.figures[name]) for name in shown),
            one.verdict.heading,
        ]
        for value, one in zip(sweep.values, results, strict=True)
    ]
    return table([sweep.key, *map(columns.__getitem__, shown), "Verdict"], lines, labelled=True)


def _link_table(sweep: "Sweep") -> str:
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
    header = [sweep.key, "Range km", air_title, "BER", "Outage", "Throughput", "BER reach", "Link"]
    if "search_s" in rows[0]:
        header.append("Search")
        for line, row in zip(lines, rows, strict=True):
            line.append("none" if row["search_s"] is None else search_time_text(row["search_s"]))
    return table(header, lines, labelled=True)
