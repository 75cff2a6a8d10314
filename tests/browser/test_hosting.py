from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.processes import Service, dashboard, fetch, free_port, program

PREFIX = "/tools/retrolink"


def nginx_before(app, folder):
    port = free_port()
    site = (Path(__file__).parents[2] / "docs" / "nginx.conf").read_text()
    paths = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off;"
        f"{''.join(f'{name}_temp_path {folder}/{name};' for name in paths)}"
        f"server {{ listen 127.0.0.1:{port}; {site.replace('8050', str(app.port))} }} }}"
    )
    return Service(
        [program("nginx"), "-p", folder, "-e", "stderr", "-c", "nginx.conf"], folder, port
    )


@pytest.mark.views
def test_under_a_path_prefix_behind_nginx(new_tab, tmp_path):
    with (
        dashboard(tmp_path, path_prefix=PREFIX, workers=1) as app,
        nginx_before(app, tmp_path) as proxy,
    ):
        base = proxy.url + PREFIX
        tab = new_tab("?interrogator.power_w=5", url=base).go("Channel").run("monte-carlo")
        url = tab.copied_url()
        assert url == f"{base}/channel?version=1&interrogator.power_w=5"
        assert url.encode().replace(b"&", b"&amp;") in tab.download(tab.page.locator("#report"))
        assert "707.0 km" in new_tab(url, url=base).text("#figure-reach")
        assert fetch(f"{base}/api/v1/evaluate?range_km=500" + "&utm_x=1" * 7000)[0] == 200
        assert fetch(f"{base}/healthz")[0] == fetch(f"{app.url}/healthz")[0] == 200


@pytest.mark.views
def test_a_server_that_dies_leaves_a_message_a_retry_and_the_scenario(new_tab, tmp_path):
    with dashboard(tmp_path, workers=1) as app:
        tab = new_tab("/?simulation.trials=1e8", url=app.url)
        bar = tab.job("monte-carlo")
        bar.locator(".run").click()
        expect(bar).to_contain_text("1%")
        app.kill()
        tab.field("interrogator.power_w").fill("5")
        tab.field("interrogator.power_w").press("Enter")
        expect(tab.page.locator("#trouble")).to_contain_text("has not answered")
        expect(bar).to_contain_text("the job is lost")
        assert "interrogator.power_w=5" in tab.page.url

        app.start()
        assert "707.0 km" in tab.press("Try again").text("#figure-reach")
        tab.set("simulation.trials", 1000).run("monte-carlo")
        tab.problems[:] = [
            p for p in tab.problems if "ERR_" not in p and "did not respond" not in p
        ]
