"""Runs the main commands in this interpreter's environment, which need not have pytest."""

import json
import math
import shlex
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from tests.support.dash_client import Job
from tests.support.element_sets import FORMATS
from tests.support.processes import RETROLINK, clean_environment, dashboard, fetch

_COMMANDS = ("evaluate", "budget", "optimize", "contacts", "report", "serve", "worker")
_PAIR = "--cubesat 90001 --interrogator lantern"


def run(folder, line):
    sys.stdout.write(f"retrolink {line}\n")
    command = [RETROLINK, *shlex.split(line)]
    ended = subprocess.run(command, cwd=folder, env=clean_environment(), capture_output=True)
    assert ended.returncode == 0, ended.stderr.decode()
    return ended.stdout


def check_commands(folder):
    def document(line):
        return json.loads(run(folder, f"{line} --format json"))

    for command in ("", *_COMMANDS):
        assert b"Usage" in run(folder, f"{command} --help".strip())
    (folder / "mission.toml").write_text('[interrogator]\npower_w = "30 dBm"\n')
    found = document("evaluate mission.toml --set 'requirement.max_volume_u=3000 cm3'")["scenario"]
    assert math.isclose(found["interrogator"]["power_w"], 1)
    assert math.isclose(found["requirement"]["max_volume_u"], 3)
    assert b"BER reach" in run(folder, "evaluate")
    assert document("evaluate --method monte-carlo --range-km 500")["points"][0]["ber_interval"]
    assert document("optimize --maximize reach --vary retroreflector.diameter_cm")["search"][
        "values"
    ]
    for name, text in FORMATS.items():
        (folder / f"pair.{name}").write_text(text)
        assert document(f"contacts --elements pair.{name} {_PAIR}")["min_range_km"] > 0
    tolerance = "--set tolerances.1.key=interrogator.power_w --set tolerances.1.adverse=1.5"
    assert document(f"budget {tolerance} --output budget.xlsx")["effects"][0]["adverse_db"] < -1
    assert zipfile.is_zipfile(folder / "budget.xlsx")
    run(folder, "report --output report.html")
    assert "Plotly" in (folder / "report.html").read_text("utf-8")


def check_server(folder):
    sys.stdout.write("retrolink serve\n")
    with dashboard(folder, workers=1) as app:
        for path in ("/healthz", "/", "/_dash-layout", "/_plotly.js", "/api/v1/schema"):
            assert fetch(app.url + path)[0] == 200, app.log.read_text()
        assert json.loads(fetch(f"{app.url}/api/v1/evaluate?range_km=500")[1])["points"]
        assert json.loads(fetch(f"{app.url}/_elements", FORMATS["tle"].encode())[1])["objects"]
        assert "result" in Job(app.url, "simulation.trials=1000").end()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check_commands(Path(scratch))
        check_server(Path(scratch))
    sys.stdout.write("All of these work.\n")
