"""`retrolink contacts`: the windows in a span of time, and their totals."""

from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dashboard.cli.inputs import ELEMENTS_HELP, KeyChanges, ScenarioFile, read_scenario
from dashboard.cli.output import Format, FormatOption, progress_bar, table, table_of, write
from dashboard.cli.verdict import verdict_blocks, wrapped
from engine.advice.rounding import (
    energy_text,
    flown_range_text,
    percent_text,
    plane_angle_text,
    storage_text,
)
from engine.numerics.progress import cached_studies_report_to, portions
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.labels import gigabytes_text, time_span_text
from engine.scenario.radio import RADIO_RATE
from engine.scenario.scenario import Scenario, scenario_document

if TYPE_CHECKING:
    from engine.mission.data.cubesat_totals import CubeSatTotals
    from engine.mission.data.store import Storage
    from engine.mission.studies.outlook_result import Outlook
    from engine.mission.studies.span_result import Window
    from engine.results.contacts import ContactPlan

_RADIO_PASSES_HELP = (
    "List the radio's passes instead. A radio needs radio.rate_mbps, and uses the built-in "
    "stations unless you list some, with radio.stations.1.latitude_deg and longitude_deg."
)
if TYPE_CHECKING:
    from engine.mission.data.radio_totals import RadioTotals
    from engine.results.contacts import ContactPlan


def command(
    file: ScenarioFile = None,
    changes: KeyChanges = None,
    output_format: FormatOption = Format.table,
    elements: Annotated[list[Path] | None, typer.Option(help=ELEMENTS_HELP)] = None,
    cubesat: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME_OR_NUMBER", help="The CubeSat in the orbit files. Repeat it for a fleet."
        ),
    ] = None,
    interrogator: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME_OR_NUMBER",
            help="The interrogator in the orbit files. Repeat it for several.",
        ),
    ] = None,
    radio_passes: Annotated[bool, typer.Option("--radio-passes", help=_RADIO_PASSES_HELP)] = False,
) -> None:
    """Find the contact windows, their capacity and the data delivered."""
    from engine.mission.studies.span_result import Window
    from engine.results.contacts import contacts, plan_with_objects

    scenario = read_scenario(file, changes)
    if radio_passes and not scenario.radio.is_flown:
        raise ScenarioError(Fault(RADIO_RATE, "set it, or there is no radio whose passes to list."))
    with progress_bar("Finding contacts") as progress:
        has_table = output_format is Format.table and not radio_passes
        studying, comparing = portions(progress, 6, has_table and scenario.radio.is_flown)
        # The radio's passes do not need the life.
        study = plan_with_objects if radio_passes else contacts
        plan = study(scenario, elements, cubesat, interrogator, progress=studying)
        with cached_studies_report_to(comparing):
            blocks = list(_summary(plan)) if has_table else []
    if radio_passes:
        _write_radio_passes(output_format, plan)
        return
    document, columns = plan.to_dict(), [field.name for field in fields(Window)]
    write(output_format, document, blocks, document["windows"], columns, bool(plan.outlook))


def _life_table(outlook: "Outlook") -> str:
    """Return a table of a single year's months, or of a longer life's years."""
    if len(outlook.years) > 1:
        years = [
            (str(number), gigabytes_text(daily_gb), f"{altitude_km:.0f} km", plane_angle_text(deg))
            for number, (daily_gb, altitude_km, deg) in enumerate(outlook.years, 1)
        ]
        return table(("Year", "Capacity a day", "Final altitude", "Planes apart"), years)
    months = [
        (f"{start_utc:%Y-%m}", f"{days:.1f}", gigabytes_text(gigabytes), plane_angle_text(deg))
        for start_utc, days, gigabytes, deg in outlook.months
    ]
    return table(("Month", "Days", "Capacity", "Planes apart"), months)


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
            yield _downlinks_block(plan.scenario)
        yield _life_table(plan.outlook)
    yield f"The {plan.scenario.contacts.hours:g} h from {plan.start_utc:%Y-%m-%d %H:%M} UTC:"
    is_fleet, has_several = len(plan.cubesats) > 1, len(plan.ephemeris.orbits.interrogators) > 1
    windows = [_window_cells(window, is_fleet, has_several) for window in plan.windows]
    yield table_of(windows) if windows else "No windows."
    yield table((), list(_figures(plan)), labelled=True)
    if is_fleet:
        storage_gb = plan.scenario.mission.storage_gb
        yield table_of([_cubesat_cells(one, storage_gb) for one in plan.cubesats], labelled=True)


def _window_cells(window: "Window", is_fleet: bool, has_several: bool) -> dict[str, str]:
    return {
        "Start UTC": f"{window.start_utc:%Y-%m-%d %H:%M:%S}",
        "End UTC": f"{window.end_utc:%Y-%m-%d %H:%M:%S}",
        "Duration": time_span_text(window.duration_s),
        "Closest": flown_range_text(window.min_range_km),
        **_amount_cells(window.delivered_gigabytes, window.sent_gigabytes),
        **({"CubeSat": window.cubesat} if is_fleet else {}),
        **({"Interrogator": window.interrogator} if has_several else {}),
        "": "cut by the span" if window.cut_at_start or window.cut_at_end else "",
    }


def _store_cells(store: "Storage | None", storage_gb: float | None) -> dict[str, str]:
    from engine.advice.requirements.latency import latency_texts

    if store is None or not store.made_gigabytes:
        return {}
    mean, worst = latency_texts(store)
    return {
        "Delivered": gigabytes_text(store.landed_gigabytes),
        "Lost": gigabytes_text(store.lost_gigabytes),
        "Most on board": storage_text(store.peak_stored_gigabytes, storage_gb),
        "Mean latency": mean,
        "Worst latency": worst,
    }


def _figures(plan: "ContactPlan") -> Iterator[tuple[str, str]]:
    """Yield the span's totals, each with its label."""
    totals = plan.totals
    yield "Capacity", gigabytes_text(totals.delivered_gigabytes)
    yield "Capacity a day", gigabytes_text(totals.gigabytes_per_day)
    yield totals.bound[0], gigabytes_text(totals.bound[1])
    yield "Link up", time_span_text(plan.readout.windows.any_open_s)
    yield "Longest gap", time_span_text(max(one.longest_gap_s for one in plan.cubesats))
    yield "CubeSat energy", energy_text(totals.cubesat_energy_wh)
    yield "Closest", flown_range_text(totals.min_range_km)
    yield "Farthest", flown_range_text(totals.max_range_km)
    if cost := plan.acquisition:
        yield "Acquisition costs", f"{gigabytes_text(cost.gigabytes_per_day)} a day"
        yield "Passes lost", str(cost.lost_passes)
    if plan.radio:
        yield from _radio_figures(plan.radio)
    if plan.cubesats[1:]:
        yield "Interrogator busy", percent_text(totals.busy_share)
    for element_set in plan.ephemeris.sets:
        if element_set.fit_residual_km is not None:
            yield f"Worst residual, {element_set.name}", f"{element_set.fit_residual_km:g} km"
    yield from _store_cells(plan.storage, plan.scenario.mission.storage_gb).items()
    if plan.relay and plan.delivery.interrogators:
        yield "Most on an interrogator", gigabytes_text(plan.relay.peak_stored_gigabytes)
        yield "Left on interrogators", gigabytes_text(plan.relay.left_gigabytes)


def _cubesat_cells(cubesat: "CubeSatTotals", storage_gb: float | None) -> dict[str, str]:
    radio = cubesat.radio
    return {
        "": cubesat.name,
        "Link up": time_span_text(cubesat.contact_s),
        "Longest gap": time_span_text(cubesat.longest_gap_s),
        "Capacity": gigabytes_text(cubesat.delivered_gigabytes),
        **({"Radio capacity": gigabytes_text(radio.delivered_gigabytes)} if radio else {}),
        **_store_cells(cubesat.storage, storage_gb),
    }


def _downlinks_block(scenario: Scenario) -> str:
    """Return the sentence on which links to fly, above the table of the three choices."""

    from dashboard.components.downlink_table import cells_of
    from engine.advice.downlinks import downlinks_of

    links = downlinks_of(scenario)
    columns = list(map(cells_of, links))
    rows = [(heading, *(cells[heading] for cells in columns)) for heading in columns[0]]
    header = ("", *(link.name for link in links))
    return f"{wrapped(links.advice)}\n\n{table(header, rows, labelled=True)}"


def _radio_figures(radio: "RadioTotals") -> list[tuple[str, str]]:
    """Return the radio's figures for the span, each with its label."""
    figures = [
        ("Radio capacity", gigabytes_text(radio.delivered_gigabytes)),
        ("Radio up", time_span_text(radio.contact_s)),
        ("Radio energy", energy_text(radio.energy_wh)),
        ("Longest gap of both", time_span_text(radio.longest_gap_of_both_s)),
    ]
    if radio.sent_gigabytes is not None:
        figures.append(("Sent by radio", gigabytes_text(radio.sent_gigabytes)))
    return figures


def _amount_cells(capacity_gb: float, sent_gb: float | None) -> dict[str, str]:
    """Return what a window or a pass could carry and, with a data rate, what it delivers."""
    amounts_gb = {"Capacity": capacity_gb, "Delivered": sent_gb}
    return {heading: gigabytes_text(gb) for heading, gb in amounts_gb.items() if gb is not None}


def _write_radio_passes(output_format: Format, plan: "ContactPlan") -> None:
    """Write the radio's passes in the span, in the chosen format."""
    from engine.mission.studies.radio_passes import RadioPass

    records = [one.to_dict() for one in plan.radio_passes]
    document = {
        "scenario": scenario_document(plan.scenario),
        "radio_passes": records,
        "notices": [notice.to_dict() for notice in plan.span_notices],
    }
    rows = [
        {
            "Start UTC": f"{one.start_utc:%Y-%m-%d %H:%M:%S}",
            "End UTC": f"{one.end_utc:%Y-%m-%d %H:%M:%S}",
            "Duration": time_span_text(one.duration_s),
            "Station": one.station,
            "Elevation": "" if one.max_elevation_deg is None else f"{one.max_elevation_deg:.1f}°",
            **_amount_cells(one.delivered_gigabytes, one.sent_gigabytes),
            "CubeSat": one.cubesat,
        }
        for one in plan.radio_passes
    ]
    block = table_of(rows) if rows else "The radio has no pass in this span."
    write(output_format, document, [block], records, [field.name for field in fields(RadioPass)])
