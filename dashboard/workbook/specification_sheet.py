"""The workbook's sheet of the limits that suppliers can quote on."""

from dashboard.components.specification_view import specification_for_document
from dashboard.workbook.sheet import Number, Sheet
from engine import Scenario
from engine.numerics.progress import Progress


def write_specification(sheet: Sheet, scenario: Scenario, progress: Progress) -> None:
    """Write each part's limits, with their ends as numbers too, or else why there are none."""
    sheet.set_widths(42, 22, 11, 11, 10, 88)
    sheet.title(f"Specification for {scenario.name}" if scenario.name else "Specification")
    if isinstance(result := specification_for_document(scenario, progress), str):
        sheet.paragraph(result)
        return
    sheet.paragraph(result.message)
    for caution in result.verdict.cautions:
        sheet.paragraph(f"Caution: {caution.message}")
    for title, lines in result.parts.items():
        sheet.heading(title, "Limit", Number("Least"), Number("Most"), "Unit", "Reason")
        for one in lines:
            sheet.row(one.label, one.limit, Number(one.low), Number(one.high), one.unit, one.reason)
