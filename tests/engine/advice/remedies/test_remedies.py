"""Every remedy passes, and no much smaller one does."""

import numpy as np
import pytest

import engine
from engine.analysis.design_metrics import CHECKS
from engine.optimization.least_change import Move, Path, follow
from engine.scenario.design import design_of, design_range_km, design_specs
from engine.scenario.keys import value_at
from tests.support.missions import paper

KINDER = ("requirement.", "range.", "background.", "modulator.unlimited", "modulator.gaps")


def judged(scenario, values):
    changed = scenario.with_values(values)
    return engine.evaluate(changed, design_range_km(changed))


def failing_design(seed):
    rng = np.random.default_rng(seed)
    flaws = {
        "interrogator.bias_urad": rng.uniform(0.2, 2),
        "modulator.unlimited_field": False,
        "orbit.plane_separation_deg": rng.uniform(1, 6),
        "receiver.sensitivity_dbm": rng.uniform(-44, -41),
        "receiver.threshold": "tracking",
        "requirement.margin_db": rng.uniform(0, 4),
        "requirement.max_volume_u": rng.uniform(1.3, 1.9),
        "requirement.fades": "retransmit",
        "retroreflector.wavefront_nm": rng.uniform(20, 90),
    }
    values = {key: value for key, value in flaws.items() if rng.random() < 0.3}
    far_km = rng.uniform(680, 800) if "requirement.fades" in values else rng.uniform(520, 700)
    return paper(
        values, {"range.design_km": far_km, "modulator.half_fov_deg": rng.uniform(1.2, 1.7)}
    )


@pytest.mark.parametrize("seed", range(6))
def test_every_remedy_passes_and_one_3_percent_smaller_does_not(seed):
    scenario = failing_design(seed)
    advice = engine.advise(scenario)
    assert advice.failures == judged(scenario, {}).failures != []
    assert advice.remedies
    for remedy in advice.remedies:
        assert judged(scenario, remedy.values).passes, remedy
        for key, value in remedy.unrounded.items():
            assert not key.startswith(KINDER)
            assert not design_specs()[key].is_requirement
            start = value_at(scenario, key)
            if start is None:
                start = judged(scenario, {}).to_dict()["derived"]["receive_aperture_cm"]
            smaller = remedy.values | remedy.unrounded | {key: start + 0.97 * (value - start)}
            assert not judged(scenario, smaller).passes, remedy


def test_a_second_change_is_not_sought_where_the_first_is_enough():
    # The volume does not move the outage, so this path's excess is the same all along it.
    path = Path((Move("requirement.max_volume_u", 2, 1, 2, 20),), {"interrogator.power_w": 5})
    follow(design_of(paper()), [path], np.array(CHECKS) == "outage")
    assert path.misses[1] < 0
    assert path.meets is None


def test_the_baseline_needs_its_margin_in_power_and_then_a_wider_field():
    power, *others = engine.advise(paper()).remedies
    # The outage margin is -0.93 dB, and loss is paid back dB for dB.
    assert power.label == "Laser power 2.48 W"
    assert {"modulator.insertion_loss_db": 5.07} in [one.values for one in others]
    assert "The rate falls from 937" in next(o.cost for o in others if "Bandwidth" in o.label)

    field, pointing = engine.advise(paper(power.values)).remedies
    # A Rayleigh error passes √(2 ln 10⁴) σ once in 10⁴, and fades use up most of that allowance.
    floor_deg = np.sqrt(2 * np.log(1e4)) / 3
    assert floor_deg < field.values["modulator.half_fov_deg"] < 1.25 * floor_deg
    for remedy in (field, pointing):
        real = paper(power.values, remedy.values, {"modulator.unlimited_field": False})
        assert judged(real, {}).passes
        ((key, value),) = remedy.unrounded.items()
        assert not judged(real, {key: 1 + 0.97 * (value - 1)}).passes
    assert engine.advise(paper(power.values, field.values)).remedies == ()


def test_what_only_the_model_gives_for_nothing_is_not_offered():
    advice = engine.advise(paper({"requirement.max_cubesat_power_w": 2, "range.design_km": 450}))
    offered = {key for remedy in advice.remedies for key in remedy.values}
    assert "modulator.electronics_w" in offered
    assert not offered & {"modulator.half_fov_deg", "modulator.fill_factor"}


def test_a_floor_and_a_long_range_take_a_pair():
    scenario = paper({"modulator.unlimited_field": False, "range.design_km": 900})
    first = engine.advise(scenario).remedies[0]
    assert set(first.values) == {"receiver.aperture_cm", "modulator.half_fov_deg"}
    assert judged(scenario, first.values).passes


def test_a_harder_part_is_a_cost_and_an_unusual_value_says_so_and_comes_last():
    costs = [remedy.cost for remedy in engine.advise(paper()).remedies]
    assert "The modulator is harder to build." in costs
    assert not any("no worse" in cost or "no cost" in cost.lower() for cost in costs)

    *others, laser = engine.advise(paper({"range.design_km": 690})).remedies
    assert ["outside the usual span" in remedy.cost for remedy in others] == [False, True]
    assert "can be bought at 850 nm gives 3 W" in laser.cost
    assert laser.values["interrogator.power_w"] > 10
