"""Every button acts on what the form shows, and once, however a person presses it."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tests.support.missions import PAPER_QUERY
from tests.support.processes import dashboard

POWER = "interrogator.power_w"
PINS = "&".join(f"comparison.pinned.{n}.name={name}" for n, name in enumerate("ABC", 1))


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def middle_of(button):
    button.scroll_into_view_if_needed()
    box = button.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.mark.views("standings", "compare-ber")
@pytest.mark.parametrize("manner", ["a long press", "150 ms of latency", "touch"])
def test_a_value_typed_just_before_is_pinned_and_exported(new_tab, manner):
    options = {"has_touch": True} if manner == "touch" else {}
    tab = new_tab("/comparison?comparison.show_stock=no", **options)
    if "latency" in manner:
        tab.slow_down(150)

    def press(button):
        if manner == "touch":
            button.tap()
        else:
            # In a long press the answer comes while the button is down.
            button.click(delay=400 if manner == "a long press" else 0)

    def downloaded(button):
        with tab.page.expect_download() as pending:
            press(button)
        return rows_of(pending.value.path().read_bytes())

    press(tab.type(POWER, 5).button("Pin this scenario"))
    assert [one.interrogator.power_w for one in tab.scenario().comparison.pinned] == [5]
    table = downloaded(tab.show("standings").type(POWER, 7).button("Download the table"))
    assert [row["name"] for row in table] == ["This link (7 W)", "Pinned 1"]
    tab.settle().show("curves").type(POWER, 9)
    chart = downloaded(tab.page.locator('.card:has(#compare-ber) [data-export="csv"]'))
    assert chart[0]["Series"] == "This link (9 W)"


@pytest.mark.views("remedies")
def test_a_remedy_is_applied_for_the_value_typed_just_before_or_not_at_all(new_tab):
    tab = new_tab("/#show=remedies")
    tab.type("interrogator.jitter_urad", 1.02).press("Apply Laser power 2.71 W")
    assert tab.scenario().interrogator.power_w > 2.75
    assert "✗" not in tab.marks()
    assert f"Apply Laser power {tab.scenario().interrogator.power_w} W" in tab.text("#replaced")

    tab.set(POWER, 2).type(POWER, 20).press("Apply Laser power")
    assert tab.scenario().interrogator.power_w == 20
    assert "Nothing was done" in tab.text("#trouble")


@pytest.mark.views("differences")
def test_a_double_click_on_a_button_acts_once(new_tab):
    tab = new_tab(f"/comparison?{PINS}")
    # The pause lets the server's answer put another button under the pointer.
    tab.double_click(*middle_of(tab.button("Unpin A")), 350)
    assert [one.name for one in tab.scenario().comparison.pinned] == ["B", "C"]
    for pause_ms, count in ((0, 3), (350, 4)):
        tab.double_click(*middle_of(tab.button("Pin this")), pause_ms)
        assert len(tab.scenario().comparison.pinned) == count
    tab.double_click(*middle_of(tab.button("Add a terminal")), 350)
    assert len(tab.scenario().comparison.terminals) == 1


@pytest.mark.views("differences")
def test_an_impatient_second_press_adds_nothing_unless_an_input_has_changed(new_tab):
    tab = new_tab("/comparison")
    held = []
    tab.page.route("**/_answer", lambda route: held.append(route))
    for power_w in (5, None, 7):
        (tab.type(POWER, power_w) if power_w else tab).button("Pin this").click()
        if power_w is None:
            # The answer to the first press has been held back until now.
            for route in held:
                route.continue_()
            tab.page.unroute("**/_answer")
            tab.settle()
    assert [one.interrogator.power_w for one in tab.scenario().comparison.pinned] == [5, 7]


@pytest.mark.views("remedies")
def test_a_double_click_applies_one_remedy(new_tab):
    tab = new_tab(f"/?{PAPER_QUERY}#show=remedies")
    x, y = middle_of(tab.button("Apply Laser power"))
    tab.page.mouse.click(x, y)
    tab.settle()
    x, y = middle_of(tab.button("and modulator field"))
    tab.page.mouse.move(x, y)
    tab.page.mouse.down(click_count=2)
    tab.page.mouse.up(click_count=2)
    assert (tab.scenario().interrogator.power_w, tab.scenario().modulator.half_fov_deg) == (2.48, 1)
    assert tab.press("and modulator field").marks() == "✓✓✓✓"
    assert not tab.scenario().modulator.unlimited_field


@pytest.mark.views("air")
@pytest.mark.parametrize("pause_ms", [60, 600])
def test_a_double_click_on_a_chart_leaves_the_zoom_and_changes_no_input(new_tab, pause_ms):
    tab = new_tab("/?range.design_km=450")
    whole_km, before = tab.x_range("air"), tab.scenario()
    tab.drag("air", 600, 800)
    tab.page.wait_for_timeout(500)
    assert tab.x_range("air") == pytest.approx([600, 800], abs=3)
    tab.double_click(*tab.point("air", 700), pause_ms).page.wait_for_timeout(600)
    assert (tab.scenario(), tab.x_range("air")) == (before, whole_km)


@pytest.mark.views("air")
def test_a_jobs_result_outlasts_a_name_and_a_reload_but_not_its_inputs(new_tab):
    tab = new_tab("/?simulation.trials=1000").run("monte-carlo")
    points = tab.traces("air")["This link, Monte Carlo"]["y"]
    assert tab.set("name", "<b>Ours").traces("air")["<b>Ours, Monte Carlo"]["y"] == points
    tab.page.reload()
    assert tab.settle().traces("air")["<b>Ours, Monte Carlo"]["y"] == points
    expect(tab.job("monte-carlo")).to_have_attribute("data-state", "done")
    assert "<b>Ours, Monte Carlo" not in tab.set(POWER, 3).traces("air")


@pytest.mark.views("optimum")
def test_applied_is_said_only_after_apply(new_tab):
    vary = f"search.objective=throughput&search.vary.1.key={POWER}&search.vary.1.low=1"
    tab = new_tab(f"/optimization?{vary}&search.vary.1.high=2#show=optimizer").run("search")
    assert "already have" in tab.text("#optimum")
    assert "Applied" not in tab.text("#optimum")
    tab.set("search.vary.1.high", 2.1).run("search")
    expect(tab.page.get_by_text("Applied. Back")).to_be_hidden()
    expect(tab.press("Apply the closest").page.get_by_text("Applied. Back")).to_be_visible()


@pytest.mark.views("map")
def test_a_cell_beside_the_star_loads_and_keeps_the_map_and_the_sensitivity(new_tab):
    axes = "map.x.low=9.5&map.x.high=14&map.y.low=7&map.y.high=12&map.points=19"
    tab = new_tab(f"/optimization?{axes}&map.metric=volume_u&receiver.sensitivity_dbm=-42#show=map")
    cells = tab.run("map").traces("map")["Volume (U)"]
    found = tab.click("map", cells["x"][2], cells["y"][10]).scenario()
    assert (found.retroreflector.diameter_cm, found.receiver.sensitivity_dbm) == (9.778, -42)
    assert tab.traces("map")["Volume (U)"] == cells

    # A sensitivity holds at one bandwidth only, so here the detector's NEP must take its place.
    cells = tab.set("map.x.key", "modulator.bandwidth_ghz").run("map").traces("map")["Volume (U)"]
    assert (
        tab.click("map", cells["x"][4], cells["y"][4]).scenario().receiver.sensitivity_dbm is None
    )
    assert tab.traces("map")["Volume (U)"] == cells


@pytest.mark.views
def test_a_complaint_is_made_and_goes_with_its_cause(new_tab, tmp_path):
    tab, trouble = new_tab(f"/?{POWER}=5"), "#trouble"
    (tmp_path / "notes.toml").write_text("# To do: the real values\n[orbit]\n")
    tab.page.set_input_files("#scenario-file", tmp_path / "notes.toml")
    expect(tab.page.locator(trouble)).to_contain_text("only comments")
    assert tab.scenario().interrogator.power_w == 5
    for label in ("Save", "Report"):
        tab.type(POWER, "lots").press(label)
        expect(tab.page.locator(trouble)).to_contain_text("not a number")
        expect(tab.set(POWER, 3).page.locator(trouble)).to_be_hidden()
    tab.forgive_failed_requests()


@pytest.mark.views
def test_curly_marks_typed_in_the_form_are_units(new_tab):
    tab = new_tab("/").set("retroreflector.diameter_cm", "4”").set("modulator.half_fov_deg", "30’")
    found = tab.scenario()
    assert (found.retroreflector.diameter_cm, found.modulator.half_fov_deg) == (10.16, 0.5)


@pytest.mark.views
def test_a_heavy_report_is_written_by_a_job_under_its_limits(new_tab, tmp_path):
    with dashboard(tmp_path, workers=1, view_seconds=0.05, max_span_hours=800) as app:
        terminal = "comparison.terminals.1.name=Ours&comparison.terminals.1.divergence_urad=123.4"
        needs = "mission.data_gb_per_day=0&mission.years=0.1&mission.max_wait_days=40"
        tab = new_tab(f"/mission?contacts.hours=720&{needs}&{terminal}#show=span", app.url)
        with tab.page.expect_response("**/_report") as reply:
            report = " ".join(tab.download(tab.button("Report")).decode().split())
        assert reply.value.status == 202
        assert "over 720 h from" in report
        assert "<td>Full divergence</td> <td>123.4 µrad</td>" in report
        tab.set("contacts.hours", 900).press("Report")
        expect(tab.page.locator("#trouble")).to_contain_text("more than this server allows")
        tab.forgive_failed_requests()
