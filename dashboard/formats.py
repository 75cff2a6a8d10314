"""Numbers as text for people, and tables as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def probability_text(value: float) -> str:
    if value < 1e-12:
        return "< 1e-12"
    if value >= 0.1:
        return f"{value:.3g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def reach_text(reach_km: float | None) -> str:
    if reach_km is None:
        return "none"
    return f"{reach_km:.1f} km" if reach_km >= 10 else f"{reach_km:.3g} km"


def margin_text(margin_db: float | None) -> str:
    return "no power is enough" if margin_db is None else f"{margin_db:+z.2f} dB"


def duration_text(seconds: float) -> str:
    if seconds >= 7200:
        return f"{seconds / 3600:.2f} h"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.1f} s"


def significant(value: float, digits: int = 4) -> str:
    """Without an exponent for everyday sizes."""
    if value and 1e-4 <= abs(value) < 1e9 and math.log10(abs(value)) >= digits - 1:
        return f"{value:,.0f}".replace(",", "\u202f")
    return f"{value:.{digits}g}"


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    is_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row[name]) for name in columns] for row in rows)
    return text.getvalue()
