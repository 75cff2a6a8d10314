import csv
import io
import re

import pytest
from playwright.sync_api import expect

from engine.results.contacts import plan_contacts
from engine.scenario.urls import from_query
from tests.support.element_sets import FORMATS, OBJECTS, as_formats, segment
from tests.support.missions import PAPER_QUERY

DIAMETER = "retroreflector.diameter_cm"


def pick(tab, **wanted):
    for role, words in wanted.items():
        picker = tab.page.locator(f'[data-role="{role}"]')
        picker.get_by_role("searchbox").fill(words)
        picker.locator(".matches").get_by_role("button").first.click()
        tab.settle()


@pytest.mark.views("optimum")
def test_find_the_smallest_reflector_and_apply_it(new_tab):
    tab = (
        new_tab(f"/optimization?{PAPER_QUERY}#show=optimizer")
        .set("range.design_km", 450)
        .press("Add an input to vary")
    )
    tab.set("search.objective", "first-field").run("search")
    assert "Active limits: outage." in tab.text("#optimum")
    tab.press("Apply")
    assert float(tab.field(DIAMETER).input_value()) == pytest.approx(9.52, abs=0.01)
    expect(tab.page.locator("#figure-outage")).to_have_class("passes")

    assert "reversed" in tab.set("search.vary.1.low", 12).note("search.vary.1.low")
    tab.set("search.vary.1.key", "modulator.half_fov_deg")
    assert "Set Unlimited field of view to false" in tab.text("#optimum")


@pytest.mark.views("front", "map")
def test_the_front_and_the_map_load_a_design_and_stay(new_tab):
    tab = new_tab(
        f"/optimization?{PAPER_QUERY}&search.vary.1.key={DIAMETER}&map.points=6&map.x.low=5&map.y.high=10&range.design_km=420#show=optimizer"
    )
    (front,) = tab.run("front").traces("front").values()
    tab.click("front", front["x"][2], front["y"][2])
    # The link closes only within both reaches, and the outage's is the shorter.
    shown_km = float(tab.text("#figure-reach .value >> nth=1").removesuffix(" km"))
    # The figure shown is rounded down to 0.1 km.
    assert shown_km == pytest.approx(front["y"][2], abs=0.2)
    assert list(tab.traces("front").values()) == [front]

    cells = tab.show("map").run("map").traces("map")["BER reach (km)"]
    tab.click("map", cells["x"][1], cells["y"][5])
    assert tab.traces("map")["This design"]["x"] == [10]
    assert tab.field(DIAMETER).input_value() == "10"
    assert cells["z"][5][1] == pytest.approx(588.6, abs=1)
    assert "press Run map" in tab.set("interrogator.power_w", 3).text("#map")


@pytest.mark.views("contact-summary", "windows")
def test_contacts_of_a_pair_from_a_file(new_tab, tmp_path):
    tab = new_tab(f"/mission?{PAPER_QUERY}&requirement.max_outage=0.9#show=span")
    assert re.match(r"30[89] GB could be carried in 2 windows", tab.text("#contact-verdict"))
    tab.press("Paste element sets").page.fill(
        "#elements-text", FORMATS["tle"].replace("62.41", "62.42")
    )
    tab.press("Read these")
    expect(tab.page.locator("#elements-status")).to_contain_text("line 3 (KITE [A]): its checksum")
    (tmp_path / "sets.xml").write_text(FORMATS["xml"])
    tab.page.set_input_files("#elements-file", tmp_path / "sets.xml")
    expect(tab.page.locator("#elements-status")).to_have_text("2 objects to choose from.")
    pick(tab, cubesat="kite", interrogator="90002")

    colleague = new_tab(tab.set("contacts.hours", "11 days").copied_url())
    assert "Find contacts" in colleague.text("#contact-summary")
    truth = plan_contacts(from_query(colleague.run("contacts").page.url))
    table = colleague.download(colleague.page.get_by_role("button", name="Download windows"))
    rows = list(csv.DictReader(io.StringIO(table.decode("utf-8-sig"))))
    assert truth.scenario.contacts.cubesat.name == "KITE [A]"
    assert [float(row["duration_s"]) for row in rows] == [w.duration_s for w in truth.windows] != []


@pytest.mark.views
def test_the_chosen_set_is_the_one_nearest_the_start(new_tab, tmp_path):
    files = {"a.csv": [OBJECTS[0], segment(20), segment(14)], "b.csv": [segment(10)]}
    for name, objects in files.items():
        (tmp_path / name).write_text(as_formats(objects)["csv"])

    def upload(tab):
        tab.page.set_input_files("#elements-file", [tmp_path / name for name in files])
        expect(tab.page.locator("#elements-status")).to_have_text("2 objects to choose from.")
        return tab.page.locator('[data-role="interrogator"]')

    def day_in_use(tab):
        return from_query(tab.settle().page.url).contacts.interrogator.epoch_utc.day

    tab = new_tab("/mission?contacts.hours=1&contacts.start_utc=2025-03-15#show=span")
    picker = upload(tab)
    pick(tab, cubesat="kite", interrogator="segment 20")
    assert day_in_use(tab) == 14
    expect(picker).to_contain_text("Of 3 sets, the one nearest the start.")
    for start, day in (("auto", 20), ("2025-03-12T06:00Z", 14), ("11 Mar 2025", 10)):
        assert day_in_use(tab.set("contacts.start_utc", start)) == day
        expect(picker).to_contain_text(f"epoch 2025-03-{day} 06:00")
    assert (
        day_in_use(
            tab.set("contacts.start_utc", "11 Mar 2025 25:00").press("Reset: Launch or start (UTC)")
        )
        == 20
    )

    # A set that only the URL holds is not replaced unasked.
    colleague = new_tab(tab.page.url.replace("2025-03-20", "2025-03-03"))
    expect(upload(colleague)).to_contain_text("The upload has a later set.")
    assert day_in_use(colleague) == 3
    assert day_in_use(colleague.press("Use that of 2025-03-20 06:00")) == 20
