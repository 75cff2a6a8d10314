"""The workbook's sheets that list the inputs, the windows and the specification."""

from dashboard.components.field_search import with_labels
from dashboard.components.input_tables import input_tables, input_text
from dashboard.components.mission_views import next_step
from dashboard.components.specification_view import specification_for_document
from dashboard.workbook.sheet import Formula, Number, Sheet
from engine import Scenario, ScenarioError
from engine.mission.studies.span import find_contacts
from engine.numerics.checkpoints import checkpoint
from engine.numerics.progress import Progress
from engine.scenario.builds import nominal_value
from engine.scenario.keys import changes, value_at
from engine.scenario.labels import places_by_station
from engine.scenario.sources import source_of
from engine.scenario.tolerances import TOLERANCED_SPECS
from engine.scenario.typed_text import spec_of
from engine.scenario.unused import uses_stations

# The heading, the attribute and the format of each of a window's figures.
_WINDOW_FIGURES = (
    ("Duration (s)", "duration_s", "0.0"),
    ("Capacity (GB)", "delivered_gigabytes", "0.000"),
    ("Delivered (GB)", "sent_gigabytes", "0.000"),
)


def _input_groups(scenario: Scenario) -> dict[str, list[str]]:
    """Return the keys to list, by group. A sheet has room for each station and each craft."""
    groups = input_tables(scenario) | {
        "Chance of passing": ["simulation.seed"] if scenario.tolerances else []
    }
    for number, station in enumerate(scenario.radio.stations if uses_stations(scenario) else (), 1):
        groups[f"Ground station {number}"] = list(changes(station, f"radio.stations.{number}."))
    for number, elements in enumerate(scenario.relay.others, 1):
        groups[f"Interrogator {number + 1}"] = list(changes(elements, f"relay.others.{number}."))
    for number, elements in enumerate(scenario.fleet.others, 1):
        groups[f"CubeSat {number + 1}"] = list(changes(elements, f"fleet.others.{number}."))
    return groups


def write_inputs(sheet: Sheet, scenario: Scenario) -> None:
    """Write every input that is in use, with its unit, its source and its key."""
    sheet.set_widths(24, 42, 24, 12, 58, 42)
    sheet.heading("Group", "Input", Number("Value"), "Unit", "Source", "Key", is_frozen=True)
    for group, keys in _input_groups(scenario).items():
        for key in keys:
            spec, value, source = spec_of(key), value_at(scenario, key), source_of(scenario, key)
            if value is None and spec.unset_means == "auto" and key in TOLERANCED_SPECS:
                value = nominal_value(scenario, key)
                source = source if value is None else "Follows from the other inputs"
            is_number = spec.kind in ("number", "integer") and value is not None
            shown = Number(value if is_number else input_text(scenario, key))
            sheet.row(group, spec.label, shown, spec.shown_unit if is_number else "", source, key)
    if not scenario.radio.stations:
        for name, place in places_by_station(scenario):
            sheet.row("Ground stations", name, Number(place), "", "Built in", "")


def write_windows(sheet: Sheet, scenario: Scenario, progress: Progress) -> None:
    """Write the optical link's windows in the span under their totals, or why it has none."""
    # With no data rate, nothing is delivered.
    columns = _WINDOW_FIGURES[: 2 if scenario.mission.data_gb_per_day is None else 3]
    sheet.set_widths(21, 21, *[15] * len(columns), 14, 22, 22, 30)
    sheet.title(f"Windows in a span of {scenario.contacts.hours:g} h")
    try:
        step = next_step(scenario)
        windows = () if step else find_contacts(scenario, progress).windows
    except ScenarioError as error:
        step, windows = str(error), ()
    if not windows:
        sheet.paragraph(with_labels(step) or "The optical link is never up in this span.")
        return
    first_row = sheet.next_row + 2
    last_row = first_row + len(windows) - 1
    totals = (
        Number(
            Formula(
                f"SUM({letter}{first_row}:{letter}{last_row})",
                sum(getattr(w, name) for w in windows),
            ),
            shown,
        )
        for letter, (_, name, shown) in zip("CDE", columns, strict=False)
    )
    sheet.row("Total", None, *totals, bold=True)
    headings = (Number(text) for text in (*(one[0] for one in columns), "Closest (km)"))
    names = "CubeSat", "Interrogator", "Remark"
    sheet.heading("Start (UTC)", "End (UTC)", *headings, *names, is_frozen=True)
    for window in windows:
        checkpoint()
        figures = (Number(getattr(window, name), shown) for _, name, shown in columns)
        is_cut = window.cut_at_start or window.cut_at_end
        sheet.row(
            window.start_utc,
            window.end_utc,
            *figures,
            Number(window.min_range_km, "0.0"),
            window.cubesat,
            window.interrogator,
            "Cut short by the span" if is_cut else None,
        )


def write_specification(sheet: Sheet, scenario: Scenario, progress: Progress) -> None:
    """Write each part's limits, with their ends as numbers too, or else why there are none."""
    sheet.set_widths(42, 22, 11, 11, 10, 88)
    sheet.title(f"Specification for {scenario.name}" if scenario.name else "Specification")
    if isinstance(result := specification_for_document(scenario, progress), str):
        sheet.paragraph(with_labels(result))
        return
    sheet.paragraph(with_labels(result.message))
    for caution in result.verdict.cautions:
        sheet.paragraph(f"Caution: {with_labels(caution.message)}")
    for title, lines in result.parts.items():
        sheet.heading(title, "Limit", Number("Least"), Number("Most"), "Unit", "Reason")
        for one in lines:
            sheet.row(one.label, one.limit, Number(one.low), Number(one.high), one.unit, one.reason)
