"""A chart's CSV holds what the chart shows."""

import csv
import io

import numpy as np
import pytest

from tests.support.missions import PAPER_QUERY


def exported(tab, view):
    return list(csv.DictReader(io.StringIO(tab.export(view, "csv").decode("utf-8-sig"))))


@pytest.mark.views("waterfall", "budget")
def test_the_waterfall_has_steps_and_totals_in_the_lights_order(new_tab):
    rows = exported(new_tab("/#show=budget"), "waterfall")
    totals_dbm = [float(row["Running total (dBm)"]) for row in rows]
    assert (rows[0]["Item"], rows[-1]["Item"]) == ("Laser power (dBm)", "Received (dBm)")
    assert totals_dbm[0] == pytest.approx(10 * np.log10(2000))
    steps_db = [float(row["Step (dB)"]) for row in rows[1:-1]]
    assert np.diff(totals_dbm) == pytest.approx([*steps_db, 0], abs=1e-3)


@pytest.mark.views("aberration", "air", "compare-air")
def test_one_zoom_holds_on_every_page_and_in_the_csv(new_tab):
    tab = new_tab("/geometry")
    whole = exported(tab, "aberration")
    low_km, high_km = tab.drag("aberration", 500, 700).x_range("aberration")
    zoomed = exported(tab, "aberration")
    assert zoomed == [row for row in whole if low_km <= float(row["Range (km)"]) <= high_km]
    assert 0 < len(zoomed) < len(whole) / 2
    for row in zoomed:
        aberration_urad = 2e6 * float(row["v⊥ (m/s)"]) / 299_792_458
        assert float(row["Aberration α (µrad)"]) == pytest.approx(aberration_urad, rel=1e-5)
    assert tab.go("Overview").x_range("air") == [low_km, high_km]
    assert tab.go("Comparison").x_range("compare-air") == [low_km, high_km]


@pytest.mark.views("time-rate", "states")
def test_a_zoom_inside_one_long_gap_exports_that_gap(new_tab):
    tab = new_tab(f"/mission?{PAPER_QUERY}&contacts.start_utc=2026-01-01T00:00Z#show=span")
    tab.drag("time-rate", "2026-01-01 06:00", "2026-01-01 12:00").page.wait_for_timeout(500)
    rates, states = exported(tab, "time-rate"), exported(tab, "states")
    assert [row["Rate (Mbit/s)"] for row in rates] == ["0", "0"]
    assert [row["Item"] for row in states] == ["Earth in the way"] * 2
    for rows in (rates, states):
        moments = [np.datetime64(list(row.values())[1]) for row in rows]
        hours = (moments - np.datetime64("2026-01-01")) / np.timedelta64(1, "h")
        assert hours == pytest.approx([6, 12], abs=0.1)


@pytest.mark.views("by-month")
def test_a_series_on_the_second_axis_stands_under_its_own_title(new_tab):
    rows = exported(new_tab("/mission?drag.mass_kg=100"), "by-month")
    titles = {
        "Optical link": "GB a day",
        "Nominal drag": "Altitude (km)",
        "Planes apart": "Planes (°)",
        "Sun as": "Sun (sfu)",
    }
    # There are 13 months, or a point a day. Each of the Sun's two lines has a further end.
    for (start, title), count in zip(titles.items(), (13, 366, 366, 15), strict=True):
        series = [row for row in rows if row["Series"].startswith(start)]
        assert len(series) == count
        assert all([name for name in titles.values() if row[name]] == [title] for row in series)


@pytest.mark.views("differences")
def test_every_input_that_differs_from_a_pin_is_listed(new_tab):
    tab = new_tab("/comparison").press("Pin this scenario").set("contacts.sun_synchronous", True)
    tab.set("mission.storage_gb", 32).set("interrogator.power_w", 2.00001)
    rows = tab.page.locator("#differences tbody tr").all_inner_texts()
    assert [row.split("\t") for row in rows] == [
        ["Laser power", "2.00001 W", "2 W"],
        ["Both sun-synchronous", "on", "off"],
        ["Storage on board", "32 GB", "unlimited"],
    ]
