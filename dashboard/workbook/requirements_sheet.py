"""The workbook's sheet of requirements: the verdict's table with live margins, and its remedies."""

import math

from dashboard.components.field_search import with_labels
from dashboard.components.headline import whole_verdict
from dashboard.components.remedy_views import remedies_for_document
from dashboard.components.requirement_cells import COLUMNS, STATE_WORDS, Cells, groups_of
from dashboard.workbook.sheet import DECIBELS, PERCENT, Cell, Formula, Number, Sheet
from engine import Scenario
from engine.advice.summaries.link import link_summary
from engine.advice.summaries.mission import mission_summary
from engine.analysis.budget import Budget
from engine.metrics.performance import CRITERIA
from engine.mission.orbits.start import mission_dates_text
from engine.mission.studies.lifetimes import drag_factors, horizon_s
from engine.mission.studies.outlook_result import Outlook
from engine.numerics.progress import Progress, cached_studies_report_to, portions
from engine.scenario.mission_settings import YEAR_S

# The figures of these rows are plain numbers, so their unit is that of the margin alone.
_FORMATS = {"ber": "0.00E+00", "outage": "0.00E+00", "data": PERCENT}


def _margin(cells: Cells, number: int, budget: Budget, budget_cells: dict[str, str]) -> Cell:
    """Return a row's margin, as a formula wherever other cells decide it."""
    row, formulas = cells.row, {}
    if row.margin is None:
        return Number(cells.margin)
    if row.required is not None and row.achieved is not None and row.name not in _FORMATS:
        formulas = {
            f"B{number}-C{number}": row.required - row.achieved,
            f"C{number}-B{number}": row.achieved - row.required,
        }
    for formula, value in formulas.items():
        if math.isclose(value, row.margin, abs_tol=1e-6):
            return Number(Formula(formula, row.margin), DECIBELS)
    if row.name in CRITERIA:
        formula = f"{budget_cells[f'{row.name}_margin']}-{budget_cells['required_margin']}"
        tolerances_db = round((budget.spare_db(row.name) or 0) - row.margin, 10)
        return Number(
            Formula(formula + (f"-{tolerances_db}" if tolerances_db else ""), row.margin), DECIBELS
        )
    return Number(row.margin, DECIBELS)


def _write_life(sheet: Sheet, outlook: Outlook) -> None:
    """Write how much data the links could carry over the life, and what becomes of what is made."""
    gigabytes = {"The optical link could carry": float(outlook.daily_gigabytes.sum())}
    if outlook.radio:
        gigabytes["The radio could carry"] = outlook.radio.delivered_gigabytes
    if store := outlook.storage:
        gigabytes |= {
            "Made": store.made_gigabytes,
            "Delivered": store.landed_gigabytes,
            "On the interrogators at the end": outlook.relay.left_gigabytes if outlook.relay else 0,
            "Lost to full storage": store.overflow_gigabytes,
            "Lost at re-entry": store.lost_at_reentry_gigabytes,
            "On board at the end": store.left_gigabytes,
        }
    sheet.row()
    sheet.heading("Data over the life", Number("GB"), Number("GB a day"))
    for label, total_gb in gigabytes.items():
        daily_gb = total_gb / outlook.life_days
        sheet.row(label, Number(total_gb, "0.0"), Number(daily_gb, "0.000"))


def _write_orbit(sheet: Sheet, scenario: Scenario, outlook: Outlook) -> None:
    """Write how long the CubeSat stays in orbit, and the altitudes from which that would do."""
    if outlook.lifetimes is None:
        return
    sheet.row()
    sheet.heading("Time to re-entry", Number("Years"), Number("Drag factor"))
    labels = ("With the margin", "With the nominal drag", "With half the drag")
    for label, years, factor in zip(labels, outlook.lifetimes, drag_factors(scenario), strict=True):
        bound = ", at least" if years == horizon_s(scenario.mission) / YEAR_S else ""
        sheet.row(label + bound, Number(years, "0.00"), Number(factor, "0.0#"))
    if outlook.altitude_band_km:
        sheet.row()
        sheet.heading("Starting altitude", Number("From, km"), Number("To, km"))
        sheet.row("Meets life and disposal", *(Number(km, "0") for km in outlook.altitude_band_km))


def _write_remedies(sheet: Sheet, scenario: Scenario, progress: Progress) -> None:
    message, remedies = remedies_for_document(scenario, progress)
    if message:
        sheet.row()
        sheet.heading("What to change")
        sheet.paragraph(with_labels(message))
        for remedy in remedies:
            sheet.paragraph(remedy.text)


def write_requirements(
    sheet: Sheet, scenario: Scenario, budget_cells: dict[str, str], progress: Progress
) -> None:
    """Write the verdict. `budget_cells` has the address of each line of the nominal budget."""
    judging, advising = portions(progress, 1, 3)
    with cached_studies_report_to(judging):
        verdict = whole_verdict(scenario)
    case = verdict.case
    sheet.set_widths(28, 12, 12, 20, 18, 20, 70)
    sheet.title(verdict.heading)
    if verdict.mission_rows:
        sheet.paragraph(f"The mission runs from {mission_dates_text(scenario)}.")
    for title, group in groups_of(verdict).items():
        sheet.row()
        figures = (Number(column) for column in COLUMNS[1:])
        sheet.heading(title, *figures, "Unit", "State when written", "Remark")
        for cells in group:
            row, shown = cells.row, _FORMATS.get(cells.row.name, "0.000")
            note = row.margin_note and f"The margin is {row.margin_note}"
            note = "The true figure is greater than this" if row.is_bound else note
            sheet.row(
                cells.label,
                Number(row.required, shown),
                Number(row.achieved, shown),
                _margin(cells, sheet.next_row, case.figures.budget, budget_cells),
                f"{row.unit}, for the margin" if row.name in _FORMATS else row.unit,
                STATE_WORDS[row.state],
                ". ".join(filter(None, (note, row.remark))),
            )
    if case.has_mission:
        _write_life(sheet, case.outlook)
        _write_orbit(sheet, scenario, case.outlook)
    sheet.row()
    texts = [verdict.reasons_text, link_summary(case).text, str(verdict.error or "")]
    texts += [mission_summary(case).text] if case.has_mission else []
    for text in filter(None, [*texts, *(f"Caution: {one.message}" for one in verdict.cautions)]):
        sheet.paragraph(with_labels(text))
    _write_remedies(sheet, scenario, advising)
