"""`retrolink evaluate`: one link's verdict, metrics against range and budget."""

from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated

import typer

import engine
from dashboard.cli.inputs import KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, table, write
from dashboard.cli.verdict import verdict_blocks, wrapped
from engine import Result
from engine.advice.rounding import margin_text, probability_text, reach_text, significant
from engine.advice.summaries.acquisition import search_sentences
from engine.advice.summaries.fades import fading_text
from engine.advice.summaries.link import link_summary
from engine.scenario.labels import rate_text

_ROWS_SHOWN = 13


class _Method(StrEnum):
    quadrature = "quadrature"
    monte_carlo = "monte-carlo"


def command(
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    range_km: Annotated[str | None, typer.Option(help="Ranges, such as 400,500.")] = None,
    method: Annotated[_Method, typer.Option(case_sensitive=False)] = _Method.quadrature,
    terminal: Annotated[
        str | None,
        typer.Option(
            help="Evaluate a laser terminal instead of the reflector: click, ocsd, osiris4cubesat, "
            "or one that the scenario defines."
        ),
    ] = None,
) -> None:
    """Compute a link's reach, budget, and metrics against range."""
    scenario = read_scenario(file, changes)
    with progress_bar("Monte Carlo") as progress:
        result = engine.evaluate(scenario, range_km, method.value, terminal, progress=progress)
    document = result.to_dict()
    write(output_format, document, _summary(result, bool(range_km)), document["points"])


def _summary(result: Result, every_range: bool) -> Iterator[str]:
    """Yield the blocks of the table format: verdict, metrics, fading, search and budget."""
    budget, summary = result.budget, link_summary(result.verdict.case)
    yield result.scenario.name
    yield from verdict_blocks(result.verdict)
    yield wrapped(summary.text)
    yield "This is the link alone. `retrolink contacts` judges its mission too."
    headline = [
        *((label, reach_text(reach_km)) for label, reach_km in summary.reaches_km.items()),
        ("Pixels", str(result.resources.pixels)),
    ]
    yield table((), headline, labelled=True)
    yield from _points(result, every_range)
    fading = fading_text(result.fading_with_margin, budget.required_margin_db)
    yield wrapped(f"At {budget.range_km:g} km: {fading}")
    if result.acquisition:
        yield wrapped(" ".join(search_sentences(result.scenario, budget.range_km)))
    terms = [(term.label, f"{term.db:+z.2f}") for term in budget.terms]
    terms.append(("Mean power received (dBm)", f"{budget.received_dbm:+.2f}"))
    yield table((f"Budget at {budget.range_km:g} km", "dB"), terms, labelled=True)
    margins = (
        f"Margin to the FEC limit: {margin_text(budget.ber_margin_db)}\n"
        f"Margin to the outage limit: {margin_text(budget.outage_margin_db)}"
    )
    if budget.required_margin_db:
        margins += f"\nRequired of each: {budget.required_margin_db:g} dB"
    yield margins


def _points(result: Result, every_range: bool) -> Iterator[str]:
    """Yield the table of metrics against range, thinned evenly unless `every_range` is set."""
    count, limits = len(result.range_km), result.scenario.requirement
    shown = count if every_range else min(count, _ROWS_SHOWN)
    air_name, air_bits = "AIR", result.air_bits
    if result._is_bounded_by_tracking_air:
        air_name, air_bits = "Tracking AIR", result.tracking_air_bits
    air_mbps = air_bits * result.scenario.modulator.bandwidth_ghz * 1e3
    header = [
        "Range km",
        "α µrad",
        "Gain dB",
        f"{air_name} bit",
        f"{air_name} rate",
        "BER",
        "Outage",
        "Throughput",
    ]
    intervals = result.air_bits_interval, result.ber_interval, result.outage_interval
    rows = []
    for index in (round(row * (count - 1) / max(shown - 1, 1)) for row in range(shown)):
        is_upper_bound = (
            result.outage_is_upper_bound is not None and result.outage_is_upper_bound[index]
        )
        row = [
            f"{result.range_km[index]:.6g}" if every_range else significant(result.range_km[index]),
            f"{result.aberration_urad[index]:.3f}",
            f"{result.mean_gain_db[index]:.2f}",
            f"{air_bits[index]:.4f}",
            rate_text(air_mbps[index]),
            probability_text(result.ber[index], limits.fec_ber),
            ("< " if is_upper_bound else "")
            + probability_text(result.outage[index], limits.max_outage),
            rate_text(result.delivered_mbps[index]),
        ]
        rows.append(
            row + ["{:.4g} to {:.4g}".format(*i[index]) for i in intervals if i is not None]
        )
    if result.method == "monte-carlo":
        header += ["AIR 95%", "BER 95%", "Outage 95%"]
    omitted = f"\n({shown} of {count} ranges; --format csv gives them all)" if shown < count else ""
    if limits.margin_db:
        omitted += "\nOnly the throughput allows for the required margin here."
    yield table(header, rows) + omitted
