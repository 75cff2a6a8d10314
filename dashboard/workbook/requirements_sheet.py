"""The workbook's sheet of requirements: the verdict's table, with live margins."""

from dashboard.components.budget_cells import NO_POWER
from dashboard.components.field_search import with_labels
from dashboard.components.headline import whole_verdict
from dashboard.components.requirement_cells import (
    COLUMNS,
    LABELS,
    STATE_WORDS,
    cells_of,
    rows_by_group,
)
from dashboard.workbook.sheet import DECIBELS, PERCENT, Cell, Formula, Number, Sheet
from engine import Scenario
from engine.advice.verdict.requirements import RequirementRow
from engine.mission.studies.outlook_result import Outlook

_FORMATS = {"ber": "0.00E+00", "outage": "0.00E+00", "data": PERCENT}
_UNITS = {
    "ber": "dB, for the margin",
    "outage": "dB, for the margin",
    "data": "GB, for the margin",
    "contact": "h, longest gap",
}


def _margin(row: RequirementRow, number: int, budget_cells: dict[str, str]) -> Cell:
    """Return a row's margin, as a formula wherever other cells decide it."""
    if row.margin is None:
        return Number(NO_POWER if row.unit == "dB" else cells_of(row).margin)
    if row.unit == "dB":
        formula = f"{budget_cells[f'{row.name}_margin']}-{budget_cells['required_margin']}"
    elif row.name == "data":
        return Number(row.margin, DECIBELS)
    else:
        formula = f"C{number}-B{number}" if row.name == "life" else f"B{number}-C{number}"
    return Number(Formula(formula, row.margin), DECIBELS)


def _write_life(sheet: Sheet, outlook: Outlook) -> None:
    """Write how much data the links could carry over the life, and what becomes of what is made."""
    gigabytes = {"The optical link could carry": float(outlook.daily_gigabytes.sum())}
    if outlook.radio:
        gigabytes["The radio could carry"] = outlook.radio.delivered_gigabytes
    if store := outlook.storage:
        gigabytes |= {
            "Made": store.made_gigabytes,
            "Delivered": store.sent_gigabytes,
            "Lost to a full store": store.overflow_gigabytes,
            "Lost at re-entry": store.lost_at_reentry_gigabytes,
            "On board at the end": store.left_gigabytes,
        }
    sheet.row()
    sheet.heading("Data over the life", Number("GB"), Number("GB a day"))
    for label, total_gb in gigabytes.items():
        daily_gb = total_gb / outlook.life_days
        sheet.row(label, Number(total_gb, "0.0"), Number(daily_gb, "0.000"))


def write_requirements(sheet: Sheet, scenario: Scenario, budget_cells: dict[str, str]) -> None:
    """Write the verdict. `budget_cells` has the address of each line of the nominal budget."""
    overall = whole_verdict(scenario)
    sheet.set_widths(28, 12, 12, 20, 18, 20, 70)
    sheet.title(overall.table.heading)
    for title, rows in rows_by_group(overall.table).items():
        sheet.row()
        figures = (Number(column) for column in COLUMNS[1:])
        sheet.heading(title, *figures, "Unit", "State when written", "Remark")
        for row in rows:
            shown = _FORMATS.get(row.name, "0.000")
            sheet.row(
                LABELS[row.name],
                Number(row.required, shown),
                Number(row.achieved, shown),
                _margin(row, sheet.next_row, budget_cells),
                _UNITS.get(row.name, row.unit),
                STATE_WORDS[row.state],
                row.remark,
            )
    if overall.mission:
        _write_life(sheet, overall.mission.outlook)
    sheet.row()
    texts = [overall.link.findings, overall.why_undecided]
    texts += [overall.mission.findings] if overall.mission else []
    for text in filter(None, [*texts, *(f"Caution: {one.message}" for one in overall.cautions)]):
        sheet.paragraph(with_labels(text))
