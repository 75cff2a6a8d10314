import csv
import io
import json
import subprocess
import sys
import zipfile

import pytest

from dashboard.cli import main
from engine.scenario.files import to_toml
from tests.support.element_sets import FORMATS, KITE_AND_TWIN
from tests.support.processes import clean_environment
from tests.support.tolerances import toleranced


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run_command(line):
        monkeypatch.setattr(sys, "argv", ["retrolink", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code or 0, *capsys.readouterr()

    return run_command


def test_one_key_gives_the_paper_as_published(run):
    code, out, _ = run("evaluate --set version=1")
    assert code == 0
    assert all(
        figure in out for figure in ("588.5 km", "473.9 km", "2.435 W", "-38.91", "+3.07 dB")
    )
    assert "To remove it, use --set modulator.unlimited_field=false" in out
    assert "707.0 km" in run("evaluate --set version=1 --set interrogator.power_w=5")[1]


@pytest.mark.parametrize(
    ("options", "heading", "failures"),
    [
        ("", "The link fails on outage.", ["outage"]),
        ("--range-km 450 --set version=1", "The link passes with a caution.", []),
        ("--range-km 450", "The link passes.", []),
        (
            "--range-km 450 --set requirement.max_volume_u=1",
            "The link fails on volume.",
            ["volume"],
        ),
        ("--terminal click", "The link passes.", []),
    ],
)
def test_the_table_and_the_json_give_one_verdict(run, options, heading, failures):
    code, out, _ = run(f"evaluate {options}")
    assert (code, out.splitlines()[0]) == (0, heading)
    document = json.loads(run(f"evaluate {options} --format json")[1])
    assert (document["passes"], document["failures"]) == (not failures, failures)


def test_json_and_csv_agree_and_set_overrides_the_file(run, tmp_path):
    (tmp_path / "a.toml").write_text("[interrogator]\npower_w = 99\n[simulation]\ntrials = 1000")
    line = "evaluate a.toml --set interrogator.power_w=50 --range-km 400,500 --method monte-carlo"
    document = json.loads(run(f"{line} --format json")[1])
    assert document["scenario"]["interrogator"]["power_w"] == 50
    assert document.keys() >= {"scenario", "method", "points", "reach", "resources", "notices"}
    _, out, err = run(f"{line} --format csv")
    for row, point in zip(csv.DictReader(io.StringIO(out)), document["points"], strict=True):
        assert float(row["ber"]) == point["ber"]
        assert [float(row[f"ber_interval_{end}"]) for end in ("low", "high")] == point[
            "ber_interval"
        ]
    assert "detector_saturated" in err


def test_long_work_shows_progress_on_standard_error(run, monkeypatch):
    monkeypatch.setattr("dashboard.cli.output._QUIET_SECONDS", 0)
    _, out, err = run("evaluate --method monte-carlo --range-km 500 --format json")
    assert json.loads(out)["method"] == "monte-carlo"
    assert "100%" in err


def test_optimize(run):
    key = "retroreflector.diameter_cm"
    papers = "--set version=1 --set range.design_km=450"
    line = f"optimize {papers} --minimize {key} --vary {key}=30mm:0.1m"
    document = json.loads(run(f"{line} --format json")[1])
    assert document["search"]["feasible"]
    assert document["scenario"]["retroreflector"]["diameter_cm"] == pytest.approx(9.52, abs=0.01)
    assert document["reach"]["outage_km"] == pytest.approx(450, abs=1)
    assert (document["passes"], document["failures"]) == (True, [])
    out = run(line)[1]
    assert "Active limits: outage" in out
    assert "Before: The link passes with a caution." in out


def test_budget_in_each_format_and_as_a_workbook(run, tmp_path):
    (tmp_path / "a.toml").write_text(to_toml(toleranced({"interrogator.power_w": (2.5, None)})))
    code, out, err = run("budget a.toml --format json --output a.xlsx")
    document = json.loads(out)
    assert (code, "Wrote a.xlsx" in err, zipfile.is_zipfile(tmp_path / "a.xlsx")) == (0, True, True)
    effect = {"key": "interrogator.power_w", "adverse_db": pytest.approx(-3.01, abs=0.005)}
    assert document["effects"] == [effect | {"favourable_db": 0}]
    assert document["nominal"] == json.loads(run("evaluate a.toml --format json")[1])["budget"]
    rows = {
        row["name"]: row
        for row in csv.DictReader(io.StringIO(run("budget a.toml --format csv")[1]))
    }
    assert float(rows["received"]["adverse"]) == document["adverse"]["received_dbm"]
    assert float(rows["rss_margin"]["nominal"]) == document["rss_margin_db"]
    assert "No input has a tolerance" in run("budget")[1]


def test_contacts_with_a_set_from_each_of_two_files(run, tmp_path):
    lines = FORMATS["tle"].splitlines()
    (tmp_path / "a").write_text("\n".join(lines[:3]))
    (tmp_path / "b").write_text("\n".join(lines[3:]))
    line = "contacts --elements a --elements b --cubesat 90001 --interrogator lantern"
    document = json.loads(run(f"{line} --format json")[1])
    assert document["delivered_gigabytes"] == pytest.approx(
        sum(w["delivered_gigabytes"] for w in document["windows"])
    )
    assert document["windows"][0]["start_utc"].startswith("2025-03-14T")
    (tmp_path / "again.json").write_text(json.dumps(document["scenario"]))
    assert json.loads(run("contacts again.json --format json")[1]) == document
    assert run("contacts --set interrogator.power_w=1mW --format csv")[1].startswith(
        "start_utc,end_utc,"
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("evaluate --set interrogator.power_w=-1", "interrogator.power_w: '-1' is out of range"),
        ("evaluate --set interrogator.power_w=nan", "'nan' is not a number. Allowed"),
        ("evaluate --set interogator.power_w=1", "Did you mean interrogator.power_w"),
        ("evaluate --set name", "not KEY=VALUE"),
        ("evaluate --set name=a --set name=b", "given twice"),
        ("evaluate --range-km 500,100", "--range-km: 100 km"),
        ("evaluate missing.toml", "Cannot read missing.toml"),
        ("evaluate --format xml", "xml"),
        ("optimize --maximize reach", "--vary"),
        ("optimize --maximize joy --vary interrogator.power_w", "Allowed: reach, outage-reach"),
        ("optimize --minimize receiver.albedo --vary interrogator.power_w", "is not varied"),
        ("optimize --vary interrogator.power_w=5", "not KEY=LOW:HIGH"),
        ("optimize --vary interrogator.power_w=5:1", "reversed"),
        ("contacts --cubesat A", "--elements: give the orbit files"),
        ("budget --output budget.csv", "must end in .xlsx"),
        ("budget --output no/such/folder.xlsx", "cannot write"),
        ("report --output no/such/folder.html", "cannot write"),
    ],
)
def test_bad_input_exits_2_with_a_message(run, line, words):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert words in err


@pytest.mark.parametrize(
    ("command", "settings", "words"),
    [
        (
            "serve",
            {"max_jobs": 0, "max_jbos": 1},
            ["MAX_JOBS: '0'", "Did you mean RETROLINK_MAX_JOBS"],
        ),
        ("serve", {"path_prefix": "/a b/"}, ["RETROLINK_PATH_PREFIX"]),
        ("serve", {"redis_url": "http://me:hush@x"}, ["RETROLINK_REDIS_URL: this value"]),
        ("worker", {}, ["needs RETROLINK_REDIS_URL"]),
    ],
)
def test_settings_are_checked_at_the_start(tmp_path, command, settings, words):
    environment = clean_environment(cache_dir=tmp_path / "cache", **settings)
    arguments = [sys.executable, "-m", "dashboard", command]
    ended = subprocess.run(arguments, env=environment, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 2
    assert all(word in ended.stderr for word in words)


def test_evaluate_loads_nothing_heavy():
    arguments = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "dashboard",
        "evaluate",
        "--range-km",
        "500",
    ]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "scipy.special" in loaded
    assert not loaded & {"dash", "flask", "plotly", "pint", "scipy.optimize"}


def test_contacts_with_a_radio_compares_it_and_lists_its_passes(run):
    station = "--set radio.stations.1.latitude_deg=46.53S --set radio.stations.1.longitude_deg=168E"
    command = f"contacts --set radio.rate_mbps=50 --set drag.mass_kg=10 {station}"
    code, out, _ = run(command)
    assert (code, "Optical alone" in out, "Radio capacity" in out) == (0, True, True)
    passes = list(csv.DictReader(io.StringIO(run(f"{command} --radio-passes --format csv")[1])))
    radio = json.loads(run(f"{command} --format json")[1])["radio"]
    assert sum(float(one["duration_s"]) for one in passes) == pytest.approx(radio["contact_s"])
    assert list(radio) == [
        *("delivered_gigabytes", "sent_gigabytes", "contact_s", "energy_wh"),
        *("longest_gap_s", "longest_gap_of_both_s"),
    ]
    code, _, err = run("contacts --radio-passes")
    assert (code, "there is no radio" in err) == (2, True)


def test_concepts_and_the_screen_are_printed_as_tables(run, tmp_path):
    needs = "--set mission.data_gb_per_day=10 --set mission.years=0.1"
    assert "Formation: Passes." in run(f"concepts {needs}")[1]

    (tmp_path / "sets.csv").write_text(KITE_AND_TWIN)
    code, out, _ = run(
        "screen --elements sets.csv --interrogator twin --set contacts.include_sun=no"
    )
    assert (code, "KITE [A]" in out) == (0, True)
