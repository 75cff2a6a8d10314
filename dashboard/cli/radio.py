"""What `retrolink contacts` prints about a radio."""

from dataclasses import fields
from typing import TYPE_CHECKING

from dashboard.cli.output import Format, table, write
from dashboard.cli.verdict import wrapped
from dashboard.formats import duration_text
from engine.advice.rounding import significant
from engine.scenario.scenario import Scenario, scenario_document

if TYPE_CHECKING:
    from engine.mission.data.radio_totals import RadioTotals
    from engine.results.contacts import ContactPlan


def downlinks_block(scenario: Scenario) -> str:
    """Return the sentence on which links to fly, above the table of the three choices."""

    from dashboard.components.downlink_table import cells_of
    from engine.advice.downlinks import downlinks_of

    links = downlinks_of(scenario)
    columns = list(map(cells_of, links))
    rows = [(heading, *(cells[heading] for cells in columns)) for heading in columns[0]]
    header = ("", *(link.name for link in links))
    return f"{wrapped(links.advice)}\n\n{table(header, rows, labelled=True)}"


def radio_figures(radio: "RadioTotals", longest_s: float) -> list[tuple[str, str]]:
    """Return the radio's figures for the span, each with its label."""
    figures = [
        ("Radio could deliver", f"{significant(radio.delivered_gigabytes)} GB"),
        ("Radio up", duration_text(radio.contact_s, longest_s)),
        ("Radio energy", f"{significant(radio.energy_wh)} Wh"),
        ("Longest gap of both", duration_text(radio.longest_gap_of_both_s, longest_s)),
    ]
    if radio.sent_gigabytes is not None:
        figures.append(("Sent by radio", f"{significant(radio.sent_gigabytes)} GB"))
    return figures


def write_radio_passes(output_format: Format, plan: "ContactPlan") -> None:
    """Write the radio's passes in the span, in the chosen format."""
    from engine.mission.studies.radio_passes import RadioPass

    records = [one.to_dict() for one in plan.radio_passes]
    document = {
        "scenario": scenario_document(plan.scenario),
        "radio_passes": records,
        "notices": [notice.to_dict() for notice in plan.span_notices],
    }
    header = ("Start UTC", "End UTC", "Duration s", "Station", "Elevation °", "GB", "CubeSat")
    rows = [
        (
            f"{one.start_utc:%Y-%m-%d %H:%M:%S}",
            f"{one.end_utc:%Y-%m-%d %H:%M:%S}",
            f"{one.duration_s:.1f}",
            one.station,
            "" if one.max_elevation_deg is None else f"{one.max_elevation_deg:.1f}",
            significant(one.delivered_gigabytes),
            one.cubesat,
        )
        for one in plan.radio_passes
    ]
    block = table(header, rows) if rows else "The radio has no pass in this span."
    write(output_format, document, [block], records, [field.name for field in fields(RadioPass)])
