"""The one verdict, its remedies and its trades, as a planner meets them."""

import pytest
from playwright.sync_api import expect

import engine
from engine.scenario.urls import from_query, to_query
from tests.support.missions import (
    BER_ALONE,
    CAMERA,
    FORMATION_EXAMPLE,
    NO_SUN,
    PICTURES,
    SHORT,
    SUN_SYNCHRONOUS,
    mission,
    paper,
)

_COLOUR_OF = """name => {
    const probe = document.body.appendChild(document.createElement("i"));
    probe.style.color = `var(${name})`;
    return getComputedStyle(probe).color;
}"""


GREEN = to_query(mission(FORMATION_EXAMPLE))
_NODES_APART = {"interrogator.power_w": 10, "contacts.node_offset_deg": 15}
NODES_APART = to_query(paper(SUN_SYNCHRONOUS, BER_ALONE, _NODES_APART))
WITH_A_NEED = f"{NODES_APART}&mission.max_latency_h=24"


@pytest.mark.parametrize(
    ("query", "heading", "colour", "marks"),
    [
        (GREEN, "Passes.", "--good", "✓✓✓✓✓✓✓✓✓"),
        (f"{GREEN}&drag.mass_kg=auto", "Passes with a caution.", "--warn-mark", "✓✓✓✓✓✓"),
        (f"{GREEN}&requirement.max_volume_u=1", "Fails on volume.", "--bad", "✓✓✓✗✓✓✓✓✓"),
        (WITH_A_NEED, "Fails on contact and latency.", "--bad", "✓✓✓✓✗✗"),
    ],
    ids=["green", "amber", "link fails", "mission fails"],
)
@pytest.mark.views("headline")
def test_words_colour_and_marks_agree(new_tab, query, heading, colour, marks):
    tab = new_tab(f"/geometry?{query}")
    assert tab.text("#verdict strong") == heading
    expected = tab.page.evaluate(_COLOUR_OF, colour)
    dot = "line => getComputedStyle(line, '::before').backgroundColor"
    assert tab.page.locator("#verdict").evaluate(dot) == expected
    expect(tab.page.locator("#requirements")).to_be_hidden()
    assert tab.press("Requirements").marks("#headline") == marks
    expect(tab.page.locator("#requirements")).to_be_visible()


@pytest.mark.views("headline", "remedies")
def test_a_new_user_learns_why_six_hours_fails_and_applies_a_change_that_passes(new_tab):
    tab = new_tab("/").draw_only([])
    for section in ("Mission", "Drag and station keeping"):
        tab.page.locator("aside summary").get_by_text(section, exact=True).click()
    tab.field("contacts.sun_synchronous").check()
    tab.field("contacts.interrogator_keeps").select_option("plane")
    for key, typed in {
        "orbit.cubesat_altitude_km": 510,
        "orbit.interrogator_altitude_km": 560,
        "contacts.ltan_h": "10:30",
        "mission.data_gb_per_day": 15,
        "contacts.start_utc": "January 2028",
        "mission.years": 3,
        "mission.max_latency_h": "6 hours",
    }.items():
        tab.type(key, typed)
    tab.settle().draw_only(["headline", "remedies"]).press("6U").fold("remedies")
    assert tab.text("#verdict strong") == "Fails on outage and latency."
    assert "meet only every 6.1 days" in tab.text("#mission-reasons")
    assert "no optics can give a latency of 6 h" in tab.text("#mission-reasons")

    tab.slow_down(100).button("µrad, and an X-band radio to the eight built-in stations").dblclick()
    assert tab.settle().text("#verdict strong") == "Passes."
    assert tab.text("#figure-latency") == "✓ Latency ≤ 6 h 87.2 min +4.55 h"
    expect(tab.page.locator('[data-fold="cautions"]')).to_be_hidden()
    expect(tab.page.get_by_role("heading", name="What to change")).to_be_hidden()


@pytest.mark.views("remedies")
def test_the_job_shows_its_first_remedies_before_it_ends(new_tab):
    small_store = mission(CAMERA, NO_SUN, PICTURES, SHORT, {"range.design_km": 400})
    tab = new_tab(f"/mission?{to_query(small_store)}#show=remedies")
    offers = tab.page.locator("#remedies li")
    assert offers.count() == 1

    def without_the_outcome(route):
        reply = route.fetch()
        return None if '"result"' in reply.text() else route.fulfill(response=reply)

    tab.page.route("**/_dash-update-component*", without_the_outcome)
    tab.button("Find all remedies").click()
    expect(tab.page.locator("#remedies")).to_contain_text("found so far")
    tab.page.unroute_all(behavior="ignoreErrors")
    expect(tab.page.locator("#remedies")).to_contain_text("Any one of these changes")
    labels = [remedy.label for remedy in engine.advise(small_store).remedies]
    assert offers.locator("strong").all_text_contents() == labels
    tab.forgive_failed_requests()


@pytest.mark.views("headline", "closure")
def test_a_flown_moment_opens_on_the_links_pages_and_can_be_left(new_tab):
    tab = new_tab(f"/mission?{NODES_APART}")
    down = tab.traces("closure")["Flown, link down"]
    range_km, urad = min(zip(down["x"], down["y"], strict=True))
    tab.click("closure", range_km, urad).settle("Overview")
    moment = engine.evaluate(scenario := tab.scenario(), scenario.range.design_km)
    # The dots lie close, so the click may have taken a neighbour.
    assert (moment.range_km[0], moment.aberration_urad[0]) == pytest.approx((range_km, urad), 0.05)
    assert tab.marks().startswith("✗✗")
    assert "have been set to a moment of day" in tab.text("#replaced")
    assert tab.press("Follow the orbits again").scenario().orbit.transverse_velocity_m_s is None
    for _ in range(2):
        tab.page.go_back()
    assert tab.settle("Mission").scenario() == from_query(NODES_APART)


@pytest.mark.views("trade", "sweep")
def test_the_node_offset_is_traded_and_a_click_takes_a_value(new_tab):
    tab = new_tab(f"/optimization?{NODES_APART}#show=sweep").set(
        "sweep.key", "contacts.node_offset_deg"
    )
    expect(tab.page.locator("#sweep")).to_be_hidden()
    tab.type("sweep.values", "0, 15").press("Run mission sweep")
    expect(tab.job("trade")).to_have_attribute("data-state", "done")
    traces = tab.traces("trade")
    assert traces["The optical link could carry"]["y"] == pytest.approx([312, 0], abs=1)
    assert traces["Worst latency"]["y"] == pytest.approx([18.2, 8760], abs=0.1)
    assert (traces["Fails"]["x"], traces["Fails"]["y"]) == ([15, 15], ["Verdict", "Contact"])
    assert b'15,"false","contact",0' in tab.export("trade", "csv")
    tab.page.locator("#trade .subplot.xy3 .point").first.scroll_into_view_if_needed()
    box = tab.page.locator("#trade .subplot.xy3 .point").first.bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
    tab.page.wait_for_selector("#trade .hoverlayer > g")
    tab.page.mouse.down()
    tab.page.mouse.up()
    expect(tab.field("contacts.node_offset_deg")).to_have_value("0")
    assert tab.settle().traces("trade")


@pytest.mark.parametrize("width", [1440, 390])
@pytest.mark.views
def test_the_slider_stays_under_the_pointer_as_the_verdict_changes(new_tab, width):
    tab = new_tab("/?range.design_km=410", width=width)
    slider, headline = tab.page.locator("#range-slider"), tab.page.locator("#verdict-bar")
    box = slider.bounding_box()
    height = box["y"] + box["height"] / 2
    tab.page.mouse.move(box["x"] + 8, height)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 0.8 * box["width"], height, steps=5)
    expect(tab.page.locator("#verdict")).to_contain_text("The link fails on BER and outage")
    assert slider.bounding_box() == box
    tab.page.mouse.up()
    tab.settle()
    assert headline.evaluate("all => all.scrollHeight - all.clientHeight") == 0


@pytest.mark.parametrize("width", [1440, 390])
@pytest.mark.views("headline", "best-remedy")
def test_a_long_remedy_is_shown_whole_and_one_click_mends_everything(new_tab, width):
    tab = new_tab("/?mission.data_gb_per_day=5&mission.storage_gb=8", width=width)
    assert tab.text("#verdict strong") == "Fails on outage, contact, data and early re-entry."
    button = tab.page.locator("#best-remedy button")
    label = button.text_content()
    assert all(part in label for part in ("470 km", "laser power", "sun-synchronous", "storage"))
    assert button.evaluate(
        "e => [e.scrollWidth - e.clientWidth, e.scrollHeight - e.clientHeight]"
    ) == [0, 0]
    assert tab.page.evaluate("document.documentElement.scrollWidth") == width
    assert tab.press(label).text("#verdict strong") == "Passes."
