"""The table of requirements as text, for the pages, the report and the terminal alike."""

from typing import NamedTuple

from dashboard.formats import margin_text, probability_text, significant
from engine.advice.rounding import round_down
from engine.advice.verdict.requirements import RequirementRow, RequirementTable, RowState
from engine.mission.orbits.decay import LONGEST_LIFETIME_YEARS
from engine.scenario.labels import gigabytes_text, time_span_text, years_text
from engine.scenario.mission_settings import HOUR_S

COLUMNS = ("Requirement", "Required", "Achieved", "Margin")
LABELS = {
    "ber": "BER",
    "outage": "Outage",
    "power": "CubeSat power",
    "volume": "Volume",
    "saturation": "Saturation",
    "contact": "Contact",
    "data": "Data kept",
    "latency": "Latency",
    "life": "Life",
}
STATE_WORDS: dict[RowState, str] = {
    "passes": "met",
    "caution": "met, with a caution",
    "fails": "not met",
    "undecided": "not yet decided",
}


class Cells(NamedTuple):
    """One row as it is shown. No figure is rounded to the other side of its limit."""

    name: str
    state: RowState
    required: str
    achieved: str
    margin: str
    remark: str


def _signed(text: str, margin: float) -> str:
    return f"{'-' if margin < 0 else '+'}{text}"


def _years(count: float) -> str:
    return f"{count:g} {'year' if count == 1 else 'years'}"


def _required(row: RequirementRow) -> str:
    limit = row.required or 0
    return {
        "saturation": "still closes",
        "contact": "not lost",
        "data": "100%",
        "latency": f"≤ {time_span_text(HOUR_S * limit, digits=6)}",
        "life": f"≥ {_years(limit)}",
        "power": f"≤ {limit:.12g} W",
        "volume": f"≤ {limit:.12g}U",
    }.get(row.name) or f"≤ {probability_text(limit, digits=12)}"


def _latency(row: RequirementRow, achieved_h: float) -> tuple[str, str]:
    limit_s, achieved_s = HOUR_S * (row.required or 0), HOUR_S * achieved_h
    # A figure near its limit gets as many digits as it takes to tell the two apart.
    digits = 3 if abs(achieved_s - limit_s) > 0.01 * limit_s else 6
    spare = _signed(time_span_text(abs(limit_s - achieved_s)), limit_s - achieved_s)
    return time_span_text(achieved_s, digits=digits), spare


def _data(row: RequirementRow, kept: float) -> tuple[str, str]:
    percent = 100 if row.met else min(round_down(100 * kept, places=1), 99.9)
    if row.margin is None:
        return f"{percent:g}%", "unlimited" if row.met else "none"
    spare_gb = abs(round_down(row.margin, 3))
    return f"{percent:g}%", _signed(gigabytes_text(spare_gb), row.margin)


def _life(row: RequirementRow, years: float) -> tuple[str, str]:
    places = 1 if years >= 1 else 2
    spare_years = round_down(row.margin or 0, places=places)
    over = "over " if years >= LONGEST_LIFETIME_YEARS else ""
    spare = _signed(_years(abs(spare_years)), spare_years)
    return over + _years(round_down(years, places=places)), over + spare


def _figures(row: RequirementRow) -> tuple[str, str]:
    """Return what is achieved, and the margin."""
    if row.name == "saturation":
        return "does not", ""
    if row.achieved is None:
        return "none" if row.is_decided else "…", ""
    if row.unit == "dB":
        return probability_text(row.achieved, row.required), margin_text(row.margin)
    if row.name in ("power", "volume"):
        digits, unit = (4, " W") if row.name == "power" else (3, "U")
        used, spare = significant(row.achieved, digits, row.required), row.margin or 0
        return used + unit, _signed(significant(abs(round_down(spare, 3)), 3) + unit, spare)
    if row.name == "contact":
        return time_span_text(HOUR_S * row.achieved) if row.achieved else "no gap", ""
    return {"data": _data, "latency": _latency, "life": _life}[row.name](row, row.achieved)


def cells_of(row: RequirementRow) -> Cells:
    """Return a row as text."""
    return Cells(row.name, row.state, _required(row), *_figures(row), row.remark)


def rows_by_group(table: RequirementTable) -> dict[str, tuple[RequirementRow, ...]]:
    """Return the link's rows and any of the mission's, by the title of their group."""
    groups = {
        f"Link, at {table.range_km:g} km": table.link,
        f"Mission, over {years_text(table.years)}": table.mission,
    }
    return {title: rows for title, rows in groups.items() if rows}


def groups_of(table: RequirementTable) -> dict[str, list[Cells]]:
    """Return the same groups, with their rows as text."""
    return {title: list(map(cells_of, rows)) for title, rows in rows_by_group(table).items()}
