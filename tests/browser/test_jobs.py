"""A job outlives the network's faults, and takes over from an edit that has run out of time."""

import pytest
from playwright.sync_api import expect

from dashboard.jobs.registry import Registry
from dashboard.settings import Settings
from tests.support.dash_client import edit
from tests.support.missions import FIVE_WATTS, shown_reach
from tests.support.processes import dashboard, wait_for
from tests.support.tab import SCRIPTS

POLLS = "**/_dash-update-component?*cacheKey=*"
_RUNNING = f"""import({SCRIPTS} + "server/jobs.js").then(
    jobs => jobs.running().map(job => [job.order.id, job.progress?.clock]))"""


def heard_from(tab):
    """The id of the one job, once it has reported anew."""
    before = tab.page.evaluate(_RUNNING)
    wait_for(lambda: (now := tab.page.evaluate(_RUNNING)) != before and now and now[0][1])
    return tab.page.evaluate(_RUNNING)[0][0]


@pytest.mark.views
def test_a_job_survives_failed_polls_and_a_reload_and_a_late_tab_learns_why_not(new_tab, server):
    tab = new_tab("/?simulation.trials=1e8")
    bar, registry = tab.job("monte-carlo"), Registry(Settings(cache_dir=server.folder / "cache"))
    bar.locator(".run").click()
    job = heard_from(tab)

    with tab.page.expect_event("requestfailed"):
        tab.context.set_offline(True)
    tab.context.set_offline(False)
    assert heard_from(tab) == job
    with tab.page.expect_response(lambda reply: reply.status == 503):
        tab.page.route(POLLS, lambda route: route.fulfill(status=503), times=1)
    assert heard_from(tab) == job
    tab.page.reload()
    assert heard_from(tab.settle()) == job

    assert "older" not in tab.set("mission.storage_gb", 5).text("[data-job=monte-carlo]")
    tab.set("interrogator.power_w", 5)
    assert "This run is for the older inputs." in bar.text_content()
    tab.press("Restart: Run Monte Carlo")
    second = heard_from(tab)
    wait_for(lambda: not registry.is_wanted(job))
    assert "older" not in bar.text_content()

    # As when the lease of a sleeping tab runs out.
    registry.store.delete(f"lease:{second}")
    expect(bar).to_contain_text("The tab may have been asleep or offline.")
    tab.forgive_failed_requests()


@pytest.mark.views("air")
def test_a_result_whose_reply_is_lost_is_fetched_again(new_tab):
    tab, lost = new_tab("/?simulation.trials=1234"), []

    def lose_the_result(route):
        reply = route.fetch()
        if lost or "response" not in reply.json():
            return route.fulfill(response=reply)
        lost.append(reply)
        return route.abort()

    tab.page.route(POLLS, lose_the_result)
    assert any("Monte Carlo" in name for name in tab.run("monte-carlo").traces("air"))
    assert lost
    tab.forgive_failed_requests()


@pytest.mark.views("air", "reflector-factor")
def test_views_past_the_budget_become_a_job_that_an_edit_ends(new_tab, server, tmp_path):
    with dashboard(tmp_path, workers=1, view_seconds=1e-6) as app:
        tab = new_tab("/?interrogator.power_w=5", url=app.url)
        live = edit(server.url, "Overview", "interrogator.power_w=5", ["air"])["views"]["air"]
        assert tab.page.evaluate("document.getElementById('air').live") == live
        assert shown_reach(FIVE_WATTS) in tab.text("#figure-reach")
        bar = tab.page.locator("#deferred")
        expect(bar).to_be_hidden()

        # Unpolled, the job cannot be seen to end.
        tab.page.route(POLLS, lambda route: None)
        orders, cancelled = [], set()
        tab.page.on("request", lambda sent: "_cancel" in sent.url and cancelled.add(sent.post_data))
        for power_w in ("3", "2"):
            tab.field("interrogator.power_w").fill(power_w)
            tab.field("interrogator.power_w").press("Enter")
            wait_for(lambda: {job for job, _ in tab.page.evaluate(_RUNNING)} - set(orders))
            orders.append(tab.page.evaluate(_RUNNING)[0][0])
        assert "Calculating" in tab.text("#headline")
        assert tab.page.locator("#reflector-factor .js-plotly-plot").count() == 1
        assert cancelled == {orders[0]}

        assert "Cancelled." in tab.press("Cancel").text("#deferred")
        tab.page.unroute(POLLS)
        assert shown_reach() in tab.run("deferred").text("#figure-reach")
        expect(bar).to_be_hidden()
        tab.forgive_failed_requests()
