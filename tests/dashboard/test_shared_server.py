"""Whatever one user does, the others are served."""

import http.client
import json

import pytest

from dashboard.errors import SettingsError
from dashboard.settings import load_settings
from dashboard.web.admission import MOST_IN_LINE
from tests.support.catalogues import as_csv, catalogue
from tests.support.dash_client import Job, asking, edit
from tests.support.element_sets import FORMATS
from tests.support.processes import awkward_dashboard, fetch, wait_for


@pytest.fixture(scope="module", params=["gunicorn", "waitress"])
def app(request, tmp_path_factory):
    flags = ["--without-gunicorn"] * (request.param == "waitress")
    with awkward_dashboard(tmp_path_factory.mktemp("shared"), *flags) as running:
        assert fetch(f"{running.url}/healthz")[2]["Server"] == request.param
        yield running
        assert "Traceback" not in running.log.read_text()


def endless(app, name, **more):
    return asking(app.url, "Endless", f"name={name}", ["endless"], False, **more)


class TestOneWorker:
    def test_work_stops_when_its_client_leaves(self, app):
        for number in range(8):
            connection = endless(app, f"edit{number}")
            wait_for((app.folder / f"edit{number}.working").exists)
            connection.close()
            wait_for((app.folder / f"edit{number}.stopped").exists)

    def test_edits_and_jobs_pass_endless_work_that_is_out_of_sight(self, app):
        connections = [endless(app, f"unseen{n}", urgency="out_of_sight") for n in range(20)]
        wait_for(lambda: list(app.folder.glob("unseen*.working")))
        assert "data" in edit(app.url, "Overview", "", ["air"])["views"]["air"]
        for connection in connections:
            connection.close()
        wait_for(lambda: not list(app.folder.glob("*.working")))
        assert "result" in Job(app.url, "simulation.trials=1000").end()

    def test_a_full_line_is_told_to_come_back_and_health_checks_still_pass(self, app):
        connections = [endless(app, f"crowd{n}") for n in range(MOST_IN_LINE)]

        def refusal():
            # If it is let in, it takes a place too.
            connections.append(endless(app, f"late{len(connections)}", timeout=0.5))
            try:
                return connections[-1].getresponse()
            except TimeoutError:
                return None

        reply = wait_for(refusal)
        assert (reply.status, reply.headers["Retry-After"]) == (503, "2")
        assert fetch(f"{app.url}/healthz")[0] == 200
        for connection in connections:
            connection.close()
        wait_for(lambda: fetch(f"{app.url}/_elements", FORMATS["tle"].encode())[0] == 200)
        assert edit(app.url, "Overview", "")["status"]["valid"]

    def test_a_stalled_upload_keeps_nobody_waiting(self, app):
        large = as_csv(catalogue(2500)).encode()
        stalled = http.client.HTTPConnection("127.0.0.1", app.port, timeout=90)
        stalled.request("POST", "/_elements", large[:-1000], {"Content-Length": len(large)})
        for body, count in ((FORMATS["tle"].encode(), 2), (large, 2500)):
            assert len(json.loads(fetch(f"{app.url}/_elements", body)[1])["objects"]) == count
        stalled.send(large[-1000:])
        assert len(json.load(stalled.getresponse())["objects"]) == 2500
        stalled.close()


def test_the_variables_of_kubernetes_services_are_not_settings(monkeypatch):
    for service in ("RETROLINK", "RETROLINK_REDIS", "RETROLINK_WEB_2"):
        values = {"SERVICE_HOST": "127.0.0.1", "SERVICE_PORT": "80", "SERVICE_PORT_HTTP": "80"}
        values |= dict.fromkeys(("PORT", "PORT_80_TCP"), "tcp://127.0.0.1:80")
        values |= {"PORT_80_TCP_PROTO": "tcp", "PORT_80_TCP_PORT": "80", "PORT_80_TCP_ADDR": "::1"}
        for name, value in values.items():
            monkeypatch.setenv(f"{service}_{name}", value)
    assert (load_settings().port, load_settings(port=9000).port) == (8050, 9000)
    monkeypatch.setenv("RETROLINK_REDIS_PORT", "6379")
    with pytest.raises(SettingsError, match="RETROLINK_REDIS_PORT: unknown setting"):
        load_settings()
