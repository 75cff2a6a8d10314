"""The Sun's activity by date, and the renewal of its table."""

import tomllib
from datetime import UTC, date, datetime

import numpy as np
import pytest

from engine.physics.solar_flux import activity_from, flux_table
from tests.support.solar_table import from_space_weather

DAY_S = 86400


def sun(year, month, day=1, days=365):
    return activity_from(datetime(year, month, day, tzinfo=UTC), days * DAY_S)


def test_the_forecast_has_its_published_yearly_means():
    means_sfu = [sun(year, 1).flux_sfu.mean() for year in range(2027, 2031)]
    assert means_sfu == pytest.approx([106, 90, 78, 72], abs=0.6)


def test_each_calendar_month_holds_its_own_flux():
    edges_s, flux_sfu = sun(2026, 1, 20, days=50)
    assert (edges_s / DAY_S).tolist() == [0, 12, 40, 50]
    assert flux_sfu.tolist() == [151.1, 136.4, 131.0]


def test_the_flux_is_kept_within_the_table_of_density():
    # October 1957 was observed at 283.1 sfu.
    assert sun(1957, 10).flux_sfu[0] == flux_table().flux_sfu.max() == 250


@pytest.mark.parametrize("cycles", [1, 2, 14])
def test_past_the_table_each_month_is_that_of_eleven_years_before(cycles):
    first = flux_table().repeated_from
    later, earlier = (
        sun(first.year + 11 * count, first.month, days=5000) for count in (cycles - 1, -1)
    )
    np.testing.assert_array_equal(later.flux_sfu[:160], earlier.flux_sfu[:160])
    assert np.ptp(later.flux_sfu) > 50


def test_a_start_before_the_table_is_refused():
    with pytest.raises(ValueError, match="begins in October 1957"):
        sun(1957, 9, 30)


def test_the_table_is_renewed_from_the_observed_flux_and_the_monthly_forecast():
    def row(day, flux_sfu):
        """Only the column of the flux as observed is right. It has two means after it."""
        return f"{day} 2630 1   {flux_sfu + 7} 0  90.0  91.0 {flux_sfu}  92.0  93.0"

    lines = [
        *("UPDATED 2030 Dec 03 03:31:58 UTC", "# yy mm dd", "", "BEGIN OBSERVED"),
        *(row("2030 11 29", 70.0), row("2030 11 30", 80.0), row("2030 12 01", 100.0)),
        *("END OBSERVED", "BEGIN DAILY_PREDICTED", row("2030 12 04", 200.0)),
        *("END DAILY_PREDICTED", "BEGIN MONTHLY_PREDICTED", row("2031 02 01", 120.0)),
    ]
    assert tomllib.loads(from_space_weather("\n".join(lines))) == {
        "issued": date(2030, 12, 3),
        "first_month": date(2030, 11, 1),
        "forecast_from": date(2031, 1, 1),
        "months_by_year": {"2030": [75, 100], "2031": [110, 120]},
    }
