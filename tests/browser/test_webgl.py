"""The 3-D view survives the loss of its context, and no chart outlives its page."""

import pytest
from playwright.sync_api import expect

from tests.browser.gestures import swipe
from tests.support.processes import wait_for

_LOSE = "liveContexts()[0].getExtension('WEBGL_lose_context').loseContext()"
_EYE = "plot => plot._fullLayout.scene._scene.getCamera().eye"


@pytest.fixture
def tab(webgl_tab):
    return webgl_tab.draw_only(["orbit-scene"])


def live_contexts(tab):
    return tab.page.evaluate("liveContexts().length")


def test_only_a_view_on_show_holds_a_context(tab):
    tab.open("/geometry")
    assert live_contexts(tab) == 1
    assert live_contexts(tab.show("motion")) == 0
    assert live_contexts(tab.show("aberration")) == 1
    assert live_contexts(tab.go("Noise")) == 0
    assert live_contexts(tab.go("Geometry")) == 1


def test_a_lost_context_is_replaced_and_then_the_view_is_flat(tab):
    tab.open("/geometry").page.evaluate(_LOSE)
    wait_for(lambda: live_contexts(tab) == 1)
    assert "z" in tab.traces("orbit-scene")["CubeSat"]
    tab.page.evaluate(_LOSE)
    expect(tab.page.locator("#orbit-scene")).to_contain_text("flat without WebGL")
    assert "z" not in tab.set("range.design_km", 800).traces("orbit-scene")["CubeSat"]
    assert (live_contexts(tab), tab.problems) == (0, [])


def test_a_finger_scrolls_past_the_view_or_turns_it_and_a_button_turns_it_back(tab):
    tab.page.set_viewport_size({"width": 390, "height": 700})
    plot = tab.open("/geometry").page.locator("#orbit-scene .js-plotly-plot")
    eye = pytest.approx(plot.evaluate(_EYE), abs=1e-6)
    assert swipe(tab, "orbit-scene", 10, 100) > 50
    assert plot.evaluate(_EYE) == eye
    swipe(tab, "orbit-scene", 100, 0)
    wait_for(lambda: plot.evaluate(_EYE) != eye)
    tab.button("Reset view").tap()
    wait_for(lambda: plot.evaluate(_EYE) == eye)
    tab.page.set_viewport_size({"width": 1440, "height": 900})


@pytest.mark.views("air")
def test_a_chart_is_purged_once_its_page_has_gone(new_tab):
    tab = new_tab("/")
    plot = tab.page.locator("#air .js-plotly-plot").element_handle()
    tab.go("Noise")
    wait_for(lambda: plot.evaluate("plot => !plot.data && !plot.on"), seconds=20)
