"""Figures that people act on or read against a limit, rounded to the safe side and as text."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from engine.analysis.resources import within
from engine.scenario.labels import counted, gigabytes_text, time_span_text
from engine.scenario.mission_settings import YEAR_DAYS

_LIMIT_DIGITS = 6


def _rounded(value: float, digits: int, places: int | None, direction: str) -> float:
    # Thirteen digits, so that 2.0000000000000004 counts as 2.
    exact = Decimal(f"{value:.13g}")
    exponent = exact.adjusted() - digits + 1 if places is None else -places
    return float(exact.scaleb(-exponent).to_integral_value(direction).scaleb(exponent))


def round_up(value: float, digits: int = 3, *, places: int | None = None) -> float:
    """Return the value rounded up, to significant digits or else to decimal `places`."""
    return _rounded(value, digits, places, ROUND_CEILING)


def round_down(value: float, digits: int = 3, *, places: int | None = None) -> float:
    """Return the value rounded down, to significant digits or else to decimal `places`."""
    return _rounded(value, digits, places, ROUND_FLOOR)


def round_beside(value: float, limit: float, met: bool, digits: int = 3) -> float:
    """Return the nearest rounded figure that stays on the value's own side of an upper limit."""
    nearest = float(f"{value:.{digits}g}")
    if met:
        return nearest if nearest <= limit else round_down(limit, digits)
    return nearest if nearest > limit else round_up(limit * (1 + 1e-11), digits)


def round_reach_km(reach_km: float) -> float:
    """Return a reach as it is shown: rounded down to 0.1 km, or to three digits under 10 km."""
    return round_down(reach_km, places=1) if reach_km >= 10 else round_down(reach_km)


def reach_text(reach_km: float | None) -> str:
    """Return a reach as text, rounded down so that it promises no more than there is."""
    if reach_km is None:
        return "none"
    shown_km = round_reach_km(reach_km)
    return f"{shown_km:.1f} km" if shown_km >= 10 else f"{shown_km:g} km"


def round_storage_gb(gigabytes: float) -> float:
    """Return an amount on board as it is shown: rounded up, so that such a store would hold it."""
    return round_up(gigabytes, places=0) if gigabytes >= 1000 else round_up(gigabytes)


def storage_text(gigabytes: float, storage_gb: float | None) -> str:
    """Return an amount on board as text. It is rounded up, but not beyond a store that holds it."""
    shown_gb = round_storage_gb(gigabytes)
    if storage_gb is not None and within(gigabytes, storage_gb) and storage_gb < shown_gb:
        return f"{storage_gb:.12g} GB"
    return gigabytes_text(shown_gb)


def _rounded_use(value: float, limit: float, digits: int) -> float:
    """Return a power or a volume as it is shown.

    One that is over its limit is rounded up, so that a limit raised to the figure shown is met.
    """
    if within(value, limit):
        return round_beside(value, limit, True, digits)
    return round_up(value, digits)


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


def margin_text(margin_db: float | None) -> str:
    """Return a margin as text, rounded down. None or −inf means that no power is enough."""
    if margin_db is None or margin_db == -math.inf:
        return "no power is enough"
    return f"{round_down(margin_db, places=2):+z.2f} dB"


def significant(value: float, digits: int = 4, limit: float | None = None) -> str:
    """Return a number to this many significant digits, without an exponent for everyday sizes.

    For a power or a volume, pass its `limit`, so that rounding does not move it across the limit.
    """
    if limit is not None:
        value = _rounded_use(value, limit, digits)
    if value and 1e-4 <= abs(value) < 1e9 and math.log10(abs(value)) >= digits - 1:
        return f"{value:,.0f}".replace(",", "\u202f")
    return f"{value:.{digits}g}"


def power_text(power_w: float, limit_w: float | None) -> str:
    """Return what a CubeSat draws, on its own side of any limit."""
    return f"{significant(power_w, 4, limit_w)} W"


def volume_text(volume_u: float, limit_u: float | None) -> str:
    """Return the room that a payload takes, on its own side of any limit."""
    return f"{significant(volume_u, 3, limit_u)}U"


def energy_text(energy_wh: float) -> str:
    """Return the energy that a link uses."""
    return f"{significant(energy_wh, 3)} Wh"


def flown_range_text(range_km: float) -> str:
    """Return the closest or the farthest that two satellites come."""
    return f"{significant(range_km)} km"


def plane_angle_text(angle_deg: float) -> str:
    """Return the angle between two orbit planes."""
    return f"{significant(round(angle_deg, 3), 2)}°"


def percent_text(fraction: float) -> str:
    """Return a fraction as a percentage, which is never rounded to none or to all."""
    if 0 < fraction < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < fraction < 1 else f"{fraction:.0%}"


def lifetime_text(years: float, horizon_years: float = math.inf) -> str:
    """Return a lifetime, rounded down so that it never seems to reach a limit that it misses."""
    if years >= horizon_years:
        return f"over {horizon_years:g} years"
    count, unit = (years, "year") if years >= 1 else (years * YEAR_DAYS, "day")
    return counted(round_down(round_down(count), places=2), unit)


def spare_years_text(years: float) -> str:
    """Return a margin on a lifetime with its sign, rounded down. Under a year it is in days."""
    spare, unit = round_down(years), "year"
    if abs(years) < 1:
        spare, unit = round_down(years * YEAR_DAYS, places=0), "day"
    return ("-" if spare < 0 else "+") + counted(abs(spare), unit)


def duration_limit_text(limit_s: float) -> str:
    """Return a limit on a duration, with the digits that it was given."""
    return time_span_text(limit_s, _LIMIT_DIGITS)


def duration_texts(achieved_s: float, limit_s: float) -> tuple[str, str]:
    """Return a duration that has an upper limit, and what it leaves of that limit."""
    achieved, is_over = time_span_text(achieved_s), achieved_s > limit_s
    # More digits are shown only where the usual ones would contradict the verdict.
    if achieved == time_span_text(limit_s) and (
        is_over or achieved != duration_limit_text(limit_s)
    ):
        achieved = duration_limit_text(achieved_s)
    return achieved, ("-" if is_over else "+") + time_span_text(abs(limit_s - achieved_s))
