"""Numbers as text for people, and tables as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from engine.advice.rounding import round_beside, round_down, round_reach_km, rounded_use

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def probability_text(value: float, limit: float | None = None, digits: int = 3) -> str:
    """Return a probability as text, with an exponent if it is below 0.1.

    If a limit is given, rounding never moves the value to the other side of that limit.
    """
    if value < 1e-12:
        return "< 1e-12"
    if limit is not None:
        value = round_beside(value, limit, value <= limit, digits)
    if value >= 0.1:
        return f"{value:.{digits}g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def reach_text(reach_km: float | None) -> str:
    """Return a reach as text, rounded down so that it promises no more than there is."""
    if reach_km is None:
        return "none"
    shown_km = round_reach_km(reach_km)
    return f"{shown_km:.1f} km" if shown_km >= 10 else f"{shown_km:g} km"


def margin_text(margin_db: float | None) -> str:
    """Return a margin as text, rounded down. None or −inf means that no power is enough."""
    if margin_db is None or margin_db == -math.inf:
        return "no power is enough"
    return f"{round_down(margin_db, places=2):+z.2f} dB"


def duration_text(seconds: float, beside_s: float = 0) -> str:
    """Return a duration as text, in seconds, or in hours from two hours up.

    If `beside_s` is longer, it decides the unit, so that durations shown together have one unit.
    """
    if max(seconds, beside_s) >= 7200:
        return f"{seconds / 3600:.2f} h" if seconds >= 360 else f"{seconds / 3600:.2g} h"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.1f} s"


def significant(value: float, digits: int = 4, limit: float | None = None) -> str:
    """Return a number to this many significant digits, without an exponent for everyday sizes.

    For a power or a volume, pass its `limit`, so that rounding does not move it across the limit.
    """
    if limit is not None:
        value = rounded_use(value, limit, digits)
    if value and 1e-4 <= abs(value) < 1e9 and math.log10(abs(value)) >= digits - 1:
        return f"{value:,.0f}".replace(",", "\u202f")
    return f"{value:.{digits}g}"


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
