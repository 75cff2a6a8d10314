"""What each page shows as it opens, and how its tabs and folds behave."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.web.navigation import PAGES
from tests.support.missions import PAPER_QUERY

POWER = "interrogator.power_w"
LEAST_WHOLE_CHARTS = {"Overview": 4, "Geometry": 2, "Channel": 2, "Noise": 2, "Design": 0}
_WHOLE_PLOTS_PX = """() => [...document.querySelectorAll(".chart .js-plotly-plot")]
    .filter(plot => plot.getBoundingClientRect().bottom <= innerHeight)
    .map(plot => plot._fullLayout._size.h)"""
_VIOLATIONS = "async part => (await axe.run(part, {resultTypes: ['violations']})).violations"
_SCROLLS_SIDEWAYS = """() => [document.documentElement, ...document.querySelectorAll("body *")]
    .filter(one => one === document.documentElement
        || (!one.matches("input, textarea") && /auto|scroll/.test(getComputedStyle(one).overflowX)))
    .filter(one => one.scrollWidth > one.clientWidth + 1)
    .map(one => one.ariaLabel ?? one.tagName)"""
_LABELS_THAT_DO_NOT_FIT = """() => [...document.querySelectorAll("#sections .field")]
    .filter(field => field.offsetParent && (field.scrollWidth > field.clientWidth + 1
        || field.querySelector("label").offsetHeight > 26))
    .map(field => field.dataset.key)"""


def flaws(tab, part="html"):
    if not tab.page.evaluate("'axe' in window"):
        tab.page.evaluate(Axe().axe_script)
    violations = tab.page.evaluate(_VIOLATIONS, part)
    serious = [v for v in violations if v["impact"] in ("serious", "critical")]
    return [
        *((v["id"], v["nodes"][0]["html"]) for v in serious),
        *tab.page.evaluate(_SCROLLS_SIDEWAYS),
        *tab.page.locator(".card:has(.view:empty):visible, .refused").all_text_contents(),
    ]


def test_every_page_opens_short_and_on_whole_charts(new_tab):
    tab = new_tab("/")
    assert "paper's link with a real modulator" in tab.text(".intro")
    assert min(tab.page.evaluate(_WHOLE_PLOTS_PX)) >= 170
    for name in PAGES:
        plots_px = tab.go(name).page.evaluate(_WHOLE_PLOTS_PX)
        assert len(plots_px) >= LEAST_WHOLE_CHARTS.get(name, 1), name
        assert tab.page.evaluate("document.documentElement.scrollHeight") <= 2300, name
        assert flaws(tab, "html" if name == "Overview" else "main") == [], name
        sections = tab.page.locator("[data-section]").evaluate_all(
            "all => all.map(one => one.open && one.dataset.section)"
        )
        leading = PAGES[name].sections
        assert sections[: len(leading) + 1] == [*leading, False]
    tab.page.evaluate("document.querySelectorAll('#form details').forEach(one => one.open = true)")
    tab.page.locator(".field.unused").evaluate_all("all => all.map(f => f.classList.add('match'))")
    assert tab.page.evaluate(_LABELS_THAT_DO_NOT_FIT) == []


def test_every_tab_fold_and_dialog_is_accessible_and_fits_a_phone(new_tab):
    lists = f"search.vary.1.key={POWER}&comparison.terminals.1.name=T&tolerances.1.key={POWER}"
    flawed = "modulator.half_fov_deg=1&drag.mass_kg=auto"
    query = f"{flawed}&mission.data_gb_per_day=1&mission.years=0.1&range.points=20&{lists}"
    tab = new_tab(f"/?{query}#show=requirements,cautions,remedies", width=390, color_scheme="dark")
    assert flaws(tab.press("All inputs")) == []
    for dialog in ("My own mission…", "Examples…"):
        assert flaws(tab.press(dialog), "dialog[open]") == []
        tab.page.keyboard.press("Escape")
    tab.press("All inputs")
    for name, page in PAGES.items():
        tab.go(name)
        for one in page.tabs:
            assert flaws(tab.show(one.id), f"#panel-{one.id}") == [], (name, one.id)


@pytest.mark.views("air", "budget", "remedies")
def test_only_what_is_open_is_computed_and_the_link_keeps_it(new_tab):
    tab, asked = new_tab("/?range.design_km=600", fresh=True).draw_only(None), set()
    tab.page.on(
        "request", lambda sent: "_answer" in sent.url and asked.update(sent.post_data_json["views"])
    )
    tab.set(POWER, 3)
    assert asked == {
        "headline",
        "best-remedy",
        *(view.id for view in PAGES["Overview"].tabs[0].views),
    }

    tab.draw_only(["air", "budget", "remedies"]).slow_down(100)
    tab.page.get_by_role("tab", name="Budget and tolerances").dblclick()
    tab.page.locator('[data-fold="remedies"]').dblclick()
    assert "+34.77" in tab.settle().text("#budget")
    # A tab that was closed during an edit must not show its old figures while it waits.
    tab.show("four-views").set(POWER, 4).page.get_by_role(
        "tab", name="Budget and tolerances"
    ).click()
    assert "+34.77" not in tab.text("#budget")

    url = tab.settle().copied_url()
    assert tab.page.url.endswith(f"/?version=2&range.design_km=600&{POWER}=4#show=budget,remedies")
    assert url.endswith("#show=budget,remedies")
    colleague = new_tab(f"{url}).")
    assert "+36.02" in colleague.text("#budget")
    expect(colleague.page.locator("#remedies")).to_be_visible()


@pytest.mark.views("capture-density", "beams")
def test_a_link_names_a_figure_and_the_keyboard_moves_between_tabs(new_tab):
    tab = new_tab("/channel#show=capture-density")
    expect(tab.page.locator("#capture-density .main-svg").first).to_be_in_viewport()
    tab.page.get_by_role("tab", selected=True).press("ArrowRight")
    expect(tab.page.get_by_role("tab", name="One-way link")).to_be_focused()
    expect(tab.page.locator("#beams")).to_be_hidden()
    tab.page.keyboard.press("ArrowRight")
    assert tab.settle().page.url.endswith("/channel?version=2")


@pytest.mark.views("headline", "contact-summary", "states", "time-range", "time-rate")
def test_the_released_path_opens_mission_and_its_verdict_stays_in_sight(new_tab):
    tab = new_tab(f"/contacts?version=1&{POWER}=5").settle("Mission")
    assert tab.scenario().interrogator.power_w == 5
    tab.press("Real satellites").page.evaluate("scrollTo(0, 900)")
    expect(tab.page.locator("#contact-summary")).not_to_be_in_viewport()
    expect(tab.page.locator("#verdict")).to_be_in_viewport(ratio=1)
    expect(tab.press("Requirements").page.locator("#requirements")).to_be_in_viewport(ratio=1)


@pytest.mark.views("life-store", "rate-by-range")
def test_one_line_offers_the_input_that_would_fill_a_card(new_tab):
    tab = new_tab(f"/mission?{PAPER_QUERY}#show=data")
    assert tab.page.locator(".card:has(#life-store)").bounding_box()["height"] < 40
    expect(tab.page.locator("#rate-by-range .legend > *")).to_have_count(2)
    tab.page.locator("#life-store a").click()
    tab.page.keyboard.type("5")
    tab.page.locator("h1").click()
    assert max(tab.settle().traces("life-store")["On the CubeSat"]["y"]) > 1700
    expect(tab.page.locator("#life-store .legend > *")).to_have_count(0)


@pytest.mark.views("headline", "best-remedy")
def test_the_landing_page_has_one_failure_and_one_remedy_that_turns_it_green(new_tab):
    tab = new_tab("/")
    assert (tab.text("#verdict strong"), tab.marks("#headline")) == (
        "The link fails on outage.",
        "✓✗✓✓",
    )
    tab.press("Apply: Laser power 2.71 W")
    assert tab.text("#verdict strong") == "The link passes."
    expect(tab.page.locator("#verdict")).to_have_class("overall passes")
    assert "paper's link" not in tab.text(".intro")
    assert tab.go("Mission").page.locator("#verdict-bar").bounding_box()["height"] < 60
    tab.go("Overview")

    tab.page.locator("#no-mission a").click()
    tab.page.keyboard.type("5")
    tab.page.locator("h1").click()
    assert tab.settle().text("#verdict strong") == "Fails on contact, data and early re-entry."


@pytest.mark.views
def test_one_click_opens_the_paper_as_published(new_tab):
    tab = new_tab("/").press("The paper's link")
    for figure in ("588.5 km", "473.9 km", "2.435 W"):
        assert figure in tab.text("#link-verdict")
    assert "This assumes an unlimited field of view." in tab.text("#idealisations")


@pytest.mark.views("headline")
def test_a_margin_beyond_the_required_one_fits_a_phone(new_tab):
    tab = new_tab("/?requirement.margin_db=3&interrogator.power_w=12#show=requirements", width=390)
    assert "beyond the 3 dB required" in tab.text("#figure-outage .margin")
    box = tab.page.locator("#link-verdict table").bounding_box()
    assert box["x"] + box["width"] <= 390


@pytest.mark.views("tornado-margin")
def test_a_lost_margins_words_stay_clear_of_the_inputs_names_on_a_phone(new_tab):
    chart = new_tab("/optimization", width=390).page.locator("#tornado-margin")
    edges = "(all, side) => all.map(one => one.getBoundingClientRect()[side])"
    names_end_px = max(chart.locator(".ytick text").evaluate_all(edges, "right"))
    assert min(chart.locator(".annotation text").evaluate_all(edges, "left")) > names_end_px
