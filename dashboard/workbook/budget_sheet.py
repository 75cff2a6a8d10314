"""The workbook's first sheet: the design control table and the tolerances, with live totals."""

import math

import engine
from dashboard.components.budget_cells import NO_POWER
from dashboard.components.field_search import with_labels
from dashboard.workbook.sheet import DECIBELS, PERCENT, Cell, Formula, Number, Sheet
from engine.advice.summaries.tolerances import chance_text, rss_text
from engine.analysis.control_table import COLUMNS, ControlTable, Line, control_table
from engine.results.toleranced_budget import TolerancedBudget
from engine.scenario.builds import nominal_value
from engine.scenario.tolerances import TOLERANCED_SPECS

_LETTERS = "BCD"
_TOTALS = ("received", "binding_margin", "spare")


def _formula(name: str, table: ControlTable, cells: dict[str, str]) -> str:
    """Return a line's formula from the cells above it in its column, or "" if it has none."""
    if name == "received":
        return f"SUM({cells['laser']}:{cells[table.terms[-1].name]})"
    if name in ("ber_margin", "outage_margin"):
        return f"{cells['received']}-{cells[name.replace('margin', 'power')]}"
    if name == "binding_margin":
        return f"MIN({','.join(cells[f'{criterion}_margin'] for criterion in table.criteria)})"
    return f"{cells['binding_margin']}-{cells['required_margin']}" if name == "spare" else ""


def _cell(line: Line, column: int, table: ControlTable, rows: dict[str, int]) -> Cell:
    if (value := line.values[column]) is None:
        return Number(NO_POWER)
    cells = {name: f"{_LETTERS[column]}{row}" for name, row in rows.items()}
    formula = _formula(line.name, table, cells)
    return Number(
        Formula(formula, value) if formula else value, "General" if line.unit == "km" else DECIBELS
    )


def _write_table(sheet: Sheet, table: ControlTable) -> dict[str, int]:
    """Write the design control table, and return the row of each line by its name."""
    columns = (Number(name.capitalize()) for name in COLUMNS)
    sheet.heading(f"Design control table, at {table.budgets[0].range_km:g} km", *columns, "Unit")
    rows: dict[str, int] = {}
    for line in table.lines:
        cells = (_cell(line, column, table, rows) for column in range(len(COLUMNS)))
        style = {"bold": True, "top": 1} if line.name in _TOTALS else {}
        rows[line.name] = sheet.row(line.label, *cells, line.unit, **style)
    return rows


def _write_tolerances(sheet: Sheet, result: TolerancedBudget, rows: dict[str, int]) -> None:
    scenario = result.scenario
    columns = (Number(name.capitalize()) for name in COLUMNS)
    effects = (Number(f"{name} effect (dB)") for name in ("Adverse", "Favourable"))
    sheet.heading("Tolerance", *columns, "Unit", *effects, "Source")
    first_row = sheet.next_row
    for tolerance, (key, *changes_db) in zip(scenario.tolerances, result.effects, strict=True):
        spec, nominal = TOLERANCED_SPECS[key], nominal_value(scenario, key)
        extremes = (nominal if v is None else v for v in (tolerance.adverse, tolerance.favourable))
        changes = (Number(NO_POWER if db is None else db, DECIBELS) for db in changes_db)
        sheet.row(
            spec.label,
            *map(Number, (nominal, *extremes)),
            spec.shown_unit,
            *changes,
            tolerance.source,
        )
    adverse = f"F{first_row}:F{sheet.next_row - 1}"
    sheet.row()
    if (margin_db := result.rss_margin_db) is None:
        sheet.paragraph(rss_text(scenario))
    else:
        rss = f"B{rows['binding_margin']}-SQRT(SUMPRODUCT(({adverse}<0)*{adverse}^2))"
        # That formula holds only if one limit binds in every build, and no extremes are reversed.
        losses_db = (min(effect.adverse_db or 0, 0) for effect in result.effects)
        nominal_db = control_table(scenario).binding_margins_db[0] or 0
        is_live = math.isclose(nominal_db - math.hypot(*losses_db), margin_db, abs_tol=1e-6)
        value = Number(Formula(rss, margin_db) if is_live else margin_db, DECIBELS)
        row = sheet.row("RSS margin", value, None, None, "dB", bold=True)
        spare = Formula(
            f"B{row}-B{rows['required_margin']}", margin_db - result.nominal.required_margin_db
        )
        sheet.row("RSS margin, less the required margin", Number(spare, DECIBELS), None, None, "dB")
    sheet.row("Chance of passing", Number(result.chance_of_passing, PERCENT), bold=True)
    sheet.row("Its 95% interval", *(Number(end, PERCENT) for end in result.chance_interval))
    sheet.paragraph(chance_text(result._chance))
    for notice in result.notices:
        sheet.paragraph(with_labels(notice.message))


def write_budget(sheet: Sheet, result: TolerancedBudget, url: str) -> dict[str, str]:
    """Write the sheet, and return the nominal cell of each line by its name, for other sheets."""
    scenario = result.scenario
    sheet.set_widths(38, 20, 20, 20, 10, 20, 22, 36)
    sheet.title(scenario.name or "Link budget")
    sheet.link("Link to this scenario", url)
    if scenario.notes:
        sheet.paragraph(scenario.notes)
    sheet.row()
    rows = _write_table(sheet, control_table(scenario))
    sheet.row()
    if scenario.tolerances:
        _write_tolerances(sheet, result, rows)
        sheet.row()
    sheet.paragraph(
        "The totals and the margins are formulas, so they follow a change to any gain or loss. The "
        "powers required, the effects and the chance depend on the fading, so they are values from "
        f"Retrolink {engine.__version__}. To change an input, open the link above."
    )
    return {name: f"{sheet.name}!B{row}" for name, row in rows.items()}
