from pathlib import Path

import pytest
from playwright.sync_api import expect

from engine.scenario.urls import link_to
from tests.support.dash_client import asking
from tests.support.missions import FIVE_WATTS, mission, shown_reach
from tests.support.processes import (
    Service,
    awkward_dashboard,
    dashboard,
    fetch,
    free_port,
    program,
    wait_for,
)

PREFIX = "/tools/retrolink"


def nginx_before(app, folder):
    """With the documented file as a named virtual host, after another that is the default."""
    port = free_port()
    site = (Path(__file__).parents[2] / "docs" / "nginx.conf").read_text()
    site = site.replace("8050", str(app.port)).replace("tools.example.org", "127.0.0.1")
    listen = f"listen 127.0.0.1:{port};"
    paths = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off;"
        f"{''.join(f'{name}_temp_path {folder}/{name};' for name in paths)}"
        f"server {{ {listen} return 404; }} {site.replace('listen 80;', listen)} }}"
    )
    return Service(
        [program("nginx"), "-p", folder, "-e", "stderr", "-c", "nginx.conf"], folder, port
    )


@pytest.mark.views
def test_under_a_path_prefix_behind_nginx_with_the_wrong_media_types(new_tab, tmp_path):
    with (
        awkward_dashboard(tmp_path, path_prefix=PREFIX) as app,
        nginx_before(app, tmp_path) as proxy,
    ):
        base, padding = proxy.url + PREFIX, "&utm_x=1" * 7000
        tab = new_tab(f"?interrogator.power_w=5&simulation.trials=999{padding}", url=base)
        url = tab.go("Noise").run("monte-carlo").copied_url()
        assert url == link_to(mission(FIVE_WATTS, {"simulation.trials": 999}), f"{base}/noise")
        assert url.encode() in tab.download(tab.page.locator("#report"))
        assert shown_reach(FIVE_WATTS) in tab.open(url).text("#figure-reach")
        assert (
            tab.page.locator("header").evaluate("bar => getComputedStyle(bar).position") == "sticky"
        )
        assert fetch(f"{base}/api/v1/evaluate?range_km=500{padding}")[0] == 200
        assert fetch(f"{base}/healthz")[0] == fetch(f"{app.url}/healthz")[0] == 200

        leaving = asking(base, "Endless", "name=left", ["endless"])
        wait_for((tmp_path / "left.working").exists)
        leaving.close()
        wait_for((tmp_path / "left.stopped").exists)


@pytest.mark.views
def test_a_server_that_dies_leaves_a_message_a_retry_and_the_scenario(new_tab, tmp_path):
    with dashboard(tmp_path, workers=1) as app:
        tab = new_tab("/?simulation.trials=1e8", url=app.url)
        bar = tab.job("monte-carlo")
        bar.locator(".run").click()
        expect(bar).to_contain_text("%")
        app.kill()
        tab.field("interrogator.power_w").fill("5")
        tab.field("interrogator.power_w").press("Enter")
        expect(tab.page.locator("#trouble")).to_contain_text("has not answered")
        expect(bar).to_contain_text("Still trying")
        assert "interrogator.power_w=5" in tab.page.url

        app.start()
        expect(bar).to_contain_text("The job stopped unexpectedly.")
        assert shown_reach(FIVE_WATTS) in tab.press("Try again").text("#figure-reach")
        tab.set("simulation.trials", 1000).run("monte-carlo").forgive_failed_requests()


@pytest.mark.views
def test_the_page_can_ask_nothing_of_another_origin(new_tab, server):
    tab = new_tab("/")
    elsewhere = f"http://localhost:{server.port}/healthz"
    assert tab.page.evaluate("url => fetch(url).catch(() => 'refused')", elsewhere) == "refused"
    tab.forgive_failed_requests()
    assert "Content Security Policy" in tab.problems[0]
    tab.problems.clear()


@pytest.mark.views
def test_without_a_clipboard_the_whole_link_is_in_a_field(new_tab):
    terminals = "".join(f"&comparison.terminals.{n}.name={'🛰' * 30}" for n in range(1, 7))
    tab = new_tab(f"/geometry?version=2{terminals}")
    # As on plain HTTP, which Chromium trusts on loopback.
    tab.page.evaluate("Object.defineProperty(navigator, 'clipboard', {value: undefined})")
    tab.press("Copy link")
    selected = (
        "({value, selectionStart, selectionEnd}) => value.slice(selectionStart, selectionEnd)"
    )
    assert tab.page.locator("#link-text:focus").evaluate(selected) == tab.page.url
    assert len(tab.scenario().comparison.terminals) == 6
    expect(tab.press("Close").page.locator("#link-text")).to_be_hidden()
