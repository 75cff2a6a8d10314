"""The public functions: what a notebook sees of them, and that they agree with the commands."""

import json
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import engine
from dashboard.cli import _app as commands
from tests.support.element_sets import KITE_AND_TWIN

HOSTILE = "<b>KITE"
SCENARIO = engine.Scenario().with_values({"contacts.hours": 2})
CALLS = {
    "evaluate": (lambda _: engine.evaluate(SCENARIO), ""),
    "advise": (lambda _: engine.advise(SCENARIO), ""),
    "concepts": (
        lambda _: engine.concepts(SCENARIO.with_values({"mission.max_latency_h": 1})),
        "--set mission.max_latency_h=1",
    ),
    "specify": (
        lambda _: engine.specify(SCENARIO.with_values({"range.design_km": 450})),
        "--set range.design_km=450",
    ),
    "budget": (lambda _: engine.budget(SCENARIO), ""),
    "sweep": (
        lambda _: engine.sweep(SCENARIO, "interrogator.power_w", np.array([2.0, 5.0]), [450, 600]),
        "--vary interrogator.power_w=2W,5000mW --range-km 450,600",
    ),
    "optimize": (
        lambda _: engine.optimize(SCENARIO, "reach", vary={"interrogator.power_w": (1, 3)}),
        "--maximize reach --vary interrogator.power_w=1:3",
    ),
    "contacts": (
        lambda file: engine.contacts(SCENARIO, file, 90001, "twin"),
        "--elements sets.csv --cubesat 90001 --interrogator twin",
    ),
    "screen": (
        lambda file: engine.screen(SCENARIO, engine.load_elements(file), "twin"),
        "--elements sets.csv --interrogator twin",
    ),
    "gain_distribution": (lambda _: engine.gain_distribution(SCENARIO), None),
    "load_elements": (engine.load_elements, None),
}


@pytest.mark.parametrize("name", CALLS)
def test_each_result_is_short_tabular_and_the_commands_json(name, tmp_path, monkeypatch):
    (tmp_path / "sets.csv").write_text(KITE_AND_TWIN.replace("KITE", HOSTILE))
    call, options = CALLS[name]
    result = call(tmp_path / "sets.csv")
    assert len(repr(result)) < 300
    assert "<td>" in result._repr_html_()
    assert HOSTILE not in result._repr_html_()
    assert len(result.to_dataframe()) > 0
    if options is not None:
        monkeypatch.chdir(tmp_path)
        arguments = [name, *options.split(), "--set", "contacts.hours=2", "--format", "json"]
        printed = CliRunner().invoke(commands, arguments).stdout
        assert json.loads(printed) == json.loads(json.dumps(result.to_dict()))


def test_a_sweep_is_evaluate_at_each_value_and_names_one_that_cannot_be():
    found = engine.sweep(SCENARIO, "range.design_km", "450, 0.6 Mm").to_dataframe()
    assert found["passes"].tolist() == [True, False]
    assert found["ber"].tolist() == pytest.approx(
        engine.evaluate(SCENARIO, [450, 600]).ber, rel=1e-3
    )
    with pytest.raises(engine.ScenarioError, match=r"altitude_km at 1000: .*not a range"):
        engine.sweep(SCENARIO, "orbit.interrogator_altitude_km", [800, 1000], 500)


@pytest.mark.parametrize("method", ["quadrature", "monte-carlo"])
def test_the_gains_distribution_has_the_links_mean_and_outage(method):
    found, truth = engine.gain_distribution(SCENARIO, 600, method), engine.evaluate(SCENARIO, 600)
    middle_db = found.gain_db - np.diff(found.gain_db)[0] / 2
    mean = np.average(10 ** (middle_db / 10), weights=found.density_per_db)
    assert 10 * np.log10(mean) == pytest.approx(truth.mean_gain_db[0], abs=0.02)
    outage = np.interp(found.outage_gain_db, found.gain_db, found.probability_below)
    assert outage == pytest.approx(truth.outage[0], rel=0.02)


def test_the_notebook_runs_from_an_idea_to_a_mission_that_passes():
    cells = json.loads((Path(__file__).parents[1] / "docs" / "example.ipynb").read_text())["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert engine.evaluate(names["design"]).passes
    assert names["plan"].outlook.storage.lost_gigabytes == 0
    assert names["plan"].outlook.gigabytes_per_day > 20
