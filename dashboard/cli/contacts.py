"""`retrolink contacts`: the windows in a span of time, and their totals."""

from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dashboard.cli.inputs import ELEMENTS_HELP, KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, table, write
from dashboard.cli.radio import downlinks_block, radio_figures, write_radio_passes
from dashboard.cli.verdict import verdict_blocks, wrapped
from dashboard.formats import duration_text
from engine.advice.rounding import significant
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.radio import RADIO_RATE

if TYPE_CHECKING:
    from engine.mission.studies.outlook_result import Outlook
    from engine.results.contacts import ContactPlan

_RADIO_PASSES_HELP = (
    "List the radio's passes instead. A radio needs radio.rate_mbps, and a station such as "
    "radio.stations.1.latitude_deg=78.23N with its longitude_deg."
)


def command(
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    elements: Annotated[list[Path] | None, typer.Option(help=ELEMENTS_HELP)] = None,
    cubesat: Annotated[
        list[str] | None, typer.Option(metavar="NAME_OR_NUMBER", help="Repeat it for a fleet.")
    ] = None,
    interrogator: Annotated[str | None, typer.Option(metavar="NAME_OR_NUMBER")] = None,
    radio_passes: Annotated[bool, typer.Option("--radio-passes", help=_RADIO_PASSES_HELP)] = False,
) -> None:
    """Find when the link is up, and how much data is delivered."""
    from engine.mission.studies.span_result import Window
    from engine.results.contacts import contacts

    scenario = read_scenario(file, changes)
    if radio_passes and not scenario.radio.is_flown:
        raise ScenarioError(Fault(RADIO_RATE, "set it, or there is no radio whose passes to list."))
    with progress_bar("Finding contacts") as progress:
        plan = contacts(scenario, elements, cubesat, interrogator, progress=progress)
    if radio_passes:
        write_radio_passes(output_format, plan)
        return
    document, columns = plan.to_dict(), [field.name for field in fields(Window)]
    write(output_format, document, _summary(plan), document["windows"], columns, bool(plan.outlook))


def _life_table(outlook: "Outlook") -> str:
    """Return a table of a single year's months, or of a longer life's years."""
    if len(outlook.years) > 1:
        years = [
            (str(number), significant(daily_gb), f"{altitude_km:.1f}", f"{angle_deg:.1f}")
            for number, (daily_gb, altitude_km, angle_deg) in enumerate(outlook.years, 1)
        ]
        return table(("Year", "GB a day", "Final altitude km", "Planes apart °"), years)
    months = [
        (f"{start_utc:%Y-%m}", f"{days:.1f}", significant(gigabytes), f"{angle_deg:.1f}")
        for start_utc, days, gigabytes, angle_deg in outlook.months
    ]
    return table(("Month", "Days", "GB", "Planes apart °"), months)


def _summary(plan: "ContactPlan") -> Iterator[str]:
    """Yield the blocks of the table format.

    First come the verdict and the life's months or years, next the windows of the span, and
    finally the span's totals, with a table by CubeSat for a fleet.
    """

    from engine.advice.summaries.mission import mission_summary

    if plan.outlook:
        yield from verdict_blocks(plan.verdict)
        yield wrapped(mission_summary(plan.verdict.case).text)
        if plan.verdict.missed:
            yield "For changes that pass, run `retrolink advise --mission`."
        if plan.radio:
            yield downlinks_block(plan.scenario)
        yield _life_table(plan.outlook)
    totals, hours = plan.totals, significant(plan.scenario.contacts.hours)
    yield f"The {hours} h from {plan.start_utc:%Y-%m-%d %H:%M} UTC:"
    is_fleet = len(plan.cubesats) > 1
    rows = []
    for window in plan.windows:
        row = [
            f"{window.start_utc:%Y-%m-%d %H:%M:%S}",
            f"{window.end_utc:%Y-%m-%d %H:%M:%S}",
            f"{window.duration_s:.1f}",
            f"{window.min_range_km:.1f}",
            significant(window.delivered_gigabytes),
        ]
        if is_fleet:
            row.append(window.cubesat)
        row.append("cut by the span" if window.cut_at_start or window.cut_at_end else "")
        rows.append(row)
    header = ["Start UTC", "End UTC", "Duration s", "Closest km", "GB"]
    header += ["CubeSat", ""] if is_fleet else [""]
    yield table(header, rows) if rows else "No windows."
    longest_s = max(totals.contact_s, totals.longest_gap_s)
    figures = [
        ("Delivered", f"{significant(totals.delivered_gigabytes)} GB"),
        ("Per day", f"{significant(totals.gigabytes_per_day)} GB"),
        (totals.bound[0], f"{significant(totals.bound[1])} GB"),
        ("Link up", duration_text(totals.contact_s, longest_s)),
        ("Longest gap", duration_text(totals.longest_gap_s, longest_s)),
        ("CubeSat energy", f"{significant(totals.cubesat_energy_wh)} Wh"),
        ("Closest", f"{totals.min_range_km:.1f} km"),
        ("Farthest", f"{totals.max_range_km:.1f} km"),
    ]
    if cost := plan.acquisition:
        figures.append(("Acquisition costs", f"{significant(cost.gigabytes_per_day)} GB a day"))
        figures.append(("Passes lost", str(cost.lost_passes)))
    if plan.radio:
        figures += radio_figures(plan.radio, longest_s)
    if is_fleet:
        figures.append(("Interrogator busy", f"{totals.busy_share:.1%}"))
    figures += [
        (f"Worst residual, {element_set.name}", f"{element_set.fit_residual_km:g} km")
        for element_set in plan.ephemeris.sets
        if element_set.fit_residual_km is not None
    ]
    if store := plan.storage:
        amounts_gb = {
            "Data sent": store.sent_gigabytes,
            "Data lost": store.lost_gigabytes,
            "Fullest store": store.peak_stored_gigabytes,
        }
        latencies_h = {"Mean latency": store.mean_latency_h, "Worst latency": store.oldest_byte_h}
        figures += [(name, f"{significant(gb)} GB") for name, gb in amounts_gb.items()]
        figures += [
            (name, f"{significant(h)} h") for name, h in latencies_h.items() if h is not None
        ]
    yield table((), figures, labelled=True)
    if is_fleet:
        yield _fleet_table(plan)


def _fleet_table(plan: "ContactPlan") -> str:
    header, rows = ["", "Link up h", "Longest gap h", "Delivered GB"], []
    for cubesat in plan.cubesats:
        values = [
            cubesat.contact_s / 3600,
            cubesat.longest_gap_s / 3600,
            cubesat.delivered_gigabytes,
        ]
        row = [cubesat.name, *map(significant, values)]
        if store := cubesat.storage:
            latency_h = store.mean_latency_h
            row += [significant(store.sent_gigabytes), significant(store.lost_gigabytes)]
            row.append("none sent" if latency_h is None else significant(latency_h))
        rows.append(row)
    if plan.storage:
        header += ["Sent GB", "Lost GB", "Mean latency h"]
    return table(header, rows, labelled=True)
