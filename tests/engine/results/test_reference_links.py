import csv
import math
from pathlib import Path

import numpy as np
import pytest

import engine
from tests.support.accuracy import misses
from tests.support.missions import PAPER

LINES = (Path(__file__).parents[2] / "data" / "independent_links.csv").read_text().splitlines()
CASES = list(csv.DictReader(line for line in LINES if not line.startswith("#")))


@pytest.mark.parametrize(
    "case", CASES, ids=lambda c: f"{c['changes']}{c['terminal']}@{c['range_km']}"
)
def test_independent_implementation(case):
    changes = dict(pair.split("=") for pair in case["changes"].split())
    if changes.pop("modulator.gaps_lose_light", None):
        # That implementation's gaps pass the fill factor, which here is an insertion loss.
        changes["modulator.insertion_loss_db"] = 6 - 10 * math.log10(0.7)
    scenario = PAPER.with_values(changes)
    result = engine.evaluate(scenario, [case["range_km"]], terminal=case["terminal"] or None)
    truth = {name: float(value) for name, value in list(case.items())[2:]}
    found = {name: getattr(result, name)[0] for name in truth}
    assert max(misses(found, truth).values()) < 1
    assert found["mean_gain_db"] == pytest.approx(truth["mean_gain_db"], abs=0.01)
    for name in ("transverse_velocity_m_s", "aberration_urad", "background_power_w"):
        assert found[name] == pytest.approx(truth[name], rel=3e-3, abs=0)


@pytest.mark.parametrize(
    ("power_w", "terminal", "ber_km", "outage_km"),
    [
        (2, None, 588.6, 474.0),
        (5, None, 707.1, 587.9),
        (1, None, 501.9, None),
        (2, "click", 1493.6, 663.4),
        (2, "ocsd", 567.4, 422.2),
        (2, "osiris4cubesat", 1073.4, 790.9),
    ],
)
def test_reach(power_w, terminal, ber_km, outage_km):
    scenario = PAPER.with_values({"interrogator.power_w": power_w})
    reach = engine.evaluate(scenario, [500], terminal=terminal).reach
    assert reach.ber_km == pytest.approx(ber_km, abs=1)
    assert reach.outage_km == (outage_km and pytest.approx(outage_km, abs=1))


def test_resources_and_outage_threshold():
    result = engine.evaluate(PAPER, [500])
    assert vars(result.resources) == pytest.approx(
        {"pixels": 474, "cubesat_power_w": 2.435, "volume_u": 2}
    )
    assert result.to_dict()["derived"]["outage_threshold_w"] == pytest.approx(44.07e-9, abs=5e-12)
    cube = engine.evaluate(PAPER.with_values({"retroreflector.kind": "corner_cube"}), [500])
    assert cube.resources.cubesat_power_w == pytest.approx(433, abs=0.5)


def test_budget_matches_mrr_link_budget():
    # dosigner/mrr_link_budget: 115.0515 dB of transmit gain, 10 cm optics, no other loss.
    aperture_cm = 10 ** (115.0515 / 20) * 850e-7 / np.pi
    scenario = PAPER.with_values(
        {"interrogator.aperture_cm": aperture_cm, "receiver.aperture_cm": 10}
    )
    terms = {term.name: term.db for term in engine.evaluate(scenario, [500]).budget.terms}
    ideal = ["laser", "transmit_gain", "path_out", "reflector_capture", "reflector_return"]
    received_dbm = sum(terms[name] for name in [*ideal, "path_back", "receive_gain"])
    assert received_dbm == pytest.approx(-32.6248, abs=1e-4)
