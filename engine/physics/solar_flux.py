"""The Sun's activity month by month, which decides how dense the upper atmosphere is.

It is given as the solar radio flux F10.7: first as it was observed, then as it is forecast, and
after the forecast's end as it was one solar cycle earlier.
"""

import tomllib
from datetime import UTC, date, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import Array
from engine.physics.atmosphere import FLUXES_SFU

TABLE_PATH = Path(__file__).with_suffix(".toml")
CYCLE_YEARS = 11


class FluxTable(NamedTuple):
    """The monthly means that Retrolink ships."""

    issued: date
    first_month: datetime
    forecast_from: datetime
    flux_sfu: Array

    @property
    def repeated_from(self) -> datetime:
        """Return the start of the first month that the table does not hold."""
        return months_after(self.first_month, len(self.flux_sfu))


class SolarActivity(NamedTuple):
    """A flux that is constant from each edge to the next. The edges run from zero."""

    edges_s: Array
    flux_sfu: Array


def months_after(moment: datetime, count: int) -> datetime:
    """Return the start of the calendar month that is this many after the moment's own."""
    year, month = divmod(12 * moment.year + moment.month - 1 + count, 12)
    return datetime(year, month + 1, 1, tzinfo=UTC)


def month_starts(start: datetime, duration_s: float) -> list[datetime]:
    """Return the start, and then that of each calendar month which begins within this time."""
    starts, end = [start], start + timedelta(seconds=duration_s)
    while (following := months_after(start, len(starts))) < end:
        starts.append(following)
    return starts


@cache
def flux_table() -> FluxTable:
    """Return the table, kept within the fluxes for which the density is known."""
    table = tomllib.loads(TABLE_PATH.read_text("utf-8"))
    flux_sfu = np.concatenate(list(table["months_by_year"].values()))
    return FluxTable(
        table["issued"],
        months_after(table["first_month"], 0),
        months_after(table["forecast_from"], 0),
        flux_sfu.clip(FLUXES_SFU[0], FLUXES_SFU[-1]),
    )


def activity_from(start: datetime, duration_s: float) -> SolarActivity:
    """Return the flux of each calendar month. Raises ValueError for a start before the table."""
    table, starts = flux_table(), month_starts(start, duration_s)
    first = table.first_month
    if start < first:
        raise ValueError(f"the record of the Sun's activity begins in {first:%B %Y}")
    month = 12 * (start.year - first.year) + start.month - first.month + np.arange(len(starts))
    count, cycle = len(table.flux_sfu), 12 * CYCLE_YEARS
    month = np.where(month < count, month, count - cycle + (month - count) % cycle)
    edges_s = np.array([*((one - start).total_seconds() for one in starts), duration_s])
    return SolarActivity(edges_s, table.flux_sfu[month])


def steady_activity(flux_sfu: float, duration_s: float) -> SolarActivity:
    """Return a Sun that keeps one flux."""
    return SolarActivity(np.array([0, duration_s]), np.array([flux_sfu]))
