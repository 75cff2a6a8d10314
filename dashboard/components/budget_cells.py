"""The design control table and the tolerances as text, for pages, the report and the terminal."""

import math
from typing import NamedTuple

from engine import Scenario
from engine.advice.rounding import margin_text
from engine.analysis.control_table import COLUMNS, Line, control_table
from engine.analysis.tolerance_effects import effects_of, tolerance_costs_db
from engine.scenario.builds import nominal_value
from engine.scenario.labels import value_label
from engine.scenario.tolerances import TOLERANCED_SPECS

NO_POWER = "no power is enough"
_MARGINS = ("ber_margin", "outage_margin", "binding_margin", "spare")


class LineCells(NamedTuple):
    """One line of the design control table as it is shown."""

    line: Line
    texts: list[str]
    """One for each column that is shown."""


class ToleranceCells(NamedTuple):
    """One tolerance as it is shown, with the change of the binding margin at each extreme."""

    key: str
    label: str
    nominal: str
    adverse: str
    favourable: str
    adverse_effect: str
    favourable_effect: str
    source: str
    cost_db: float


def _line_text(line: Line, value: float | None) -> str:
    if value is None:
        return "none"
    if line.name in _MARGINS:
        return margin_text(value).removesuffix(" dB")
    return f"{value:.5g}" if line.unit == "km" else f"{value:+z.2f}"


def shown_columns(scenario: Scenario) -> tuple[str, ...]:
    """Return the table's columns. With no tolerances, the others would repeat the nominal one."""
    return COLUMNS if scenario.tolerances else COLUMNS[:1]


def line_cells(scenario: Scenario) -> list[LineCells]:
    """Return the lines of the design control table."""
    count = len(shown_columns(scenario))
    return [
        LineCells(line, [_line_text(line, value) for value in line.values[:count]])
        for line in control_table(scenario).lines
    ]


def _effect_text(change_db: float | None, has_margin: bool) -> str:
    if change_db is None:
        return NO_POWER if has_margin else "none"
    return f"{change_db:+z.2f} dB"


def tolerance_cells(scenario: Scenario) -> list[ToleranceCells]:
    """Return the tolerances, with the one that could cost most first."""
    costs_db = tolerance_costs_db(scenario)
    has_margin = control_table(scenario).binding_margins_db[0] is not None
    rows = []
    for tolerance, (key, *changes_db) in zip(
        scenario.tolerances, effects_of(scenario), strict=True
    ):
        nominal = nominal_value(scenario, key)
        adverse, favourable = (
            "nominal" if value is None else value_label(key, value)
            for value in (tolerance.adverse, tolerance.favourable)
        )
        adverse_effect, favourable_effect = (_effect_text(db, has_margin) for db in changes_db)
        rows.append(
            ToleranceCells(
                key,
                TOLERANCED_SPECS[key].short_label,
                "not set" if nominal is None else value_label(key, nominal),
                adverse,
                favourable,
                adverse_effect,
                favourable_effect,
                tolerance.source,
                costs_db.get(key, 0.0),
            )
        )
    return sorted(rows, key=lambda row: -row.cost_db)


def cost_fractions(rows: list[ToleranceCells]) -> dict[str, float]:
    """Return each cost as a fraction of the largest finite one, by key, for the length of a bar."""
    most_db = max((row.cost_db for row in rows if math.isfinite(row.cost_db)), default=0) or 1
    return {row.key: min(row.cost_db / most_db, 1) for row in rows}
