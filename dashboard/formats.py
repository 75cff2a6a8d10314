"""Numbers as text for people, and tables as CSV."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from engine.advice.rounding import round_reach_km

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def reach_text(reach_km: float | None) -> str:
    """Return a reach as text, rounded down so that it promises no more than there is."""
    if reach_km is None:
        return "none"
    shown_km = round_reach_km(reach_km)
    return f"{shown_km:.1f} km" if shown_km >= 10 else f"{shown_km:g} km"


def duration_text(seconds: float, beside_s: float = 0) -> str:
    """Return a duration as text, in seconds, or in hours from two hours up.

    If `beside_s` is longer, it decides the unit, so that durations shown together have one unit.
    """
    if max(seconds, beside_s) >= 7200:
        return f"{seconds / 3600:.2f} h" if seconds >= 360 else f"{seconds / 3600:.2g} h"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.1f} s"


def _cell(value: Any) -> Any:
    """Return a value for a CSV cell. Text that a spreadsheet would run as a formula is escaped."""
    if isinstance(value, bool):
        return str(value).lower()
    is_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """Return these columns of the rows as CSV, with a header line."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row[name]) for name in columns] for row in rows)
    return text.getvalue()
