"""The page gives what the commands give for the same orbit files, and loses nothing on the way."""

import shutil
from datetime import timedelta

import pytest
from playwright.sync_api import expect

import engine
from tests.support.catalogues import as_csv
from tests.support.missions import mission
from tests.support.orbit_files import BEACON, HUB, START, behind, oem, segment, written
from tests.support.processes import dashboard

FLOCK = as_csv([BEACON, behind(1, "ASH", 3), behind(2, "ELM", 4), behind(3, "OAK", 5)])


def choose(tab, role, name):
    tab.page.locator(f'[data-role="{role}"] .matches button', has_text=name).first.click()
    return tab


def cubesats(tab):
    found = tab.scenario()
    return [one.name for one in (found.contacts.cubesat, *found.fleet.others)]


@pytest.mark.views("contact-summary")
def test_files_uploaded_one_by_one_give_what_the_command_gives(new_tab, tmp_path):
    files = {
        "hub.csv": HUB,
        "week1.oem": oem(segment(3), segment(9, OBJECT_ID="2026-901B")),
        "week2.oem": oem(segment(3, (288, 312))),
    }
    paths, tab = written(tmp_path, files), new_tab("/mission?contacts.hours=3#show=span")
    for path in paths:
        tab.upload(path)
    choose(choose(tab, "interrogator", "BEACON"), "cubesat", "2026-901A")
    for hours in (0, 290, 100):
        span = {"hours": 3, "start_utc": START + timedelta(hours=hours)}
        tab.set("contacts.start_utc", span["start_utc"].isoformat())
        command = engine.contacts(mission({"contacts": span}), paths, "2026-901A", "BEACON")
        assert tab.scenario() == command.scenario
    assert "covers none of the 3 h" in new_tab(tab.copied_url()).text("#contact-summary")


@pytest.mark.views
def test_a_corrected_set_replaces_the_chosen_one_and_back_undoes_that(new_tab, tmp_path):
    path, tab = tmp_path / "pair.csv", new_tab("/mission?contacts.hours=1#show=span")
    path.write_text(as_csv([BEACON, behind(3)]))
    choose(choose(tab.upload(path), "interrogator", "BEACON"), "cubesat", "WREN").settle()
    path.write_text(as_csv([BEACON, behind(1)]))
    assert tab.upload(path).scenario().contacts.cubesat == behind(1)
    assert "has changed the element set of WREN (2)" in tab.text("#replaced")
    tab.page.go_back()
    expect(tab.page.locator('[data-role="cubesat"] .chosen')).to_contain_text("has another set")
    assert tab.scenario().contacts.cubesat == behind(3)
    assert tab.set("contacts.start_utc", START.isoformat()).scenario().contacts.cubesat == behind(1)
    assert "has changed the element set of WREN (2)" in tab.text("#replaced")


@pytest.mark.views("screen")
def test_a_ranking_and_a_fleet_are_not_lost_by_accident(new_tab, tmp_path):
    tab, ranked = new_tab("/mission?contacts.hours=1#show=span"), "#screen tbody tr"
    tab.press("Paste element sets").page.fill("#elements-text", FLOCK)
    choose(tab.press("Read these"), "interrogator", "BEACON").run("screen")
    tab.upload(written(tmp_path, {"orbit.png": b"\x89PNG\r\n"}))
    assert "PNG picture" in tab.text("#elements-status")
    assert tab.page.locator(ranked).count() == 3
    expect(tab.page.locator("#elements-text")).to_have_value(FLOCK)

    tab.page.reload()
    for name in ("ASH", "ELM", "ELM", "OAK"):
        tab.page.locator("#screen").get_by_role("button", name=f"Add {name}").click()
    assert cubesats(tab) == ["ASH", "ELM", "OAK"]
    assert cubesats(choose(tab, "cubesat", "OAK")) == ["OAK"]
    assert "OAK (5) has replaced your 3 CubeSats" in tab.text("#replaced")
    tab.page.click("#undo")
    expect(tab.page.locator('[data-role="cubesat"] .chosen li')).to_have_count(3)

    tab.settle().button("Remove ASH").scroll_into_view_if_needed()
    box = tab.button("Remove ASH").bounding_box()
    assert cubesats(tab.double_click(box["x"] + 9, box["y"] + 9, 350)) == ["ELM", "OAK"]


@pytest.mark.views
def test_files_that_the_server_has_forgotten_are_sent_again(new_tab, tmp_path):
    with dashboard(tmp_path, workers=1) as app:
        tab = new_tab("/mission?contacts.hours=1#show=span", app.url)
        tab.upload(written(tmp_path, {"flock.csv": FLOCK}))
        shutil.rmtree(tmp_path / "cache" / "results")
        assert choose(tab, "interrogator", "BEACON").scenario().contacts.interrogator == BEACON
        tab.forgive_failed_requests()


@pytest.mark.views("screen")
def test_a_ranking_is_for_the_span_typed_just_before(new_tab, tmp_path):
    tab = new_tab("/mission?contacts.hours=1#show=span")
    tab.upload(written(tmp_path, {"hub.csv": HUB, "wren.oem": oem(segment(3))}))
    choose(choose(tab, "interrogator", "BEACON"), "cubesat", "WREN").settle()
    # The new span refits WREN, so the button is drawn anew while its click waits.
    tab.type("contacts.hours", 6).button("Rank by capacity").click()
    expect(tab.page.locator("#screen")).to_contain_text("in the 6 h from")
