"""Whatever failed while the network was away works again once it is back."""

import pytest
from playwright.sync_api import expect


def fails(tab, message="has not answered"):
    expect(tab.page.locator("#trouble")).to_contain_text(message)
    expect(tab.button("Try again")).to_be_visible()


def shows(tab, page, view):
    expect(tab.settle(page).page.locator(f"#{view} .js-plotly-plot")).to_be_visible()
    expect(tab.page.locator("#trouble")).to_be_hidden()
    tab.forgive_failed_requests()


@pytest.mark.views("air", "ber")
def test_a_page_that_was_asked_for_offline_opens_afterwards(new_tab):
    tab = new_tab("/?interrogator.power_w=5")
    overview, channel = (
        tab.page.locator(f'nav [data-page="{n}"]') for n in ("Overview", "Channel")
    )
    retry = tab.button("Try again")
    for offline, online, page, view in (
        (channel.click, retry.click, "Channel", "ber"),
        (tab.page.go_back, retry.click, "Overview", "air"),
        (tab.page.go_forward, channel.click, "Channel", "ber"),
        (overview.click, channel.click, "Channel", "ber"),
    ):
        tab.context.set_offline(True)
        offline()
        fails(tab)
        tab.context.set_offline(False)
        online()
        shows(tab, page, view)
        assert ("/channel?" in tab.page.url) == (page == "Channel")
        assert tab.scenario().interrogator.power_w == 5


@pytest.mark.views("aberration", "orbit-scene")
def test_scripts_that_failed_to_load_are_fetched_again(new_tab):
    tab = new_tab("/geometry", fresh=True)
    for script in ("**/_plotly.js*", "**/orbits/geometry.js"):
        tab.page.route(script, lambda route: route.abort())
    tab.page.reload()
    fails(tab, "could not be loaded")
    expect(tab.page.locator("#link-verdict")).to_be_attached()
    tab.page.unroute("**/_plotly.js*")
    expect(tab.press("Try again").page.locator("#aberration .js-plotly-plot")).to_be_visible()
    fails(tab, "could not be loaded")
    tab.page.unroute_all()
    shows(tab.press("Try again"), "Geometry", "orbit-scene")
