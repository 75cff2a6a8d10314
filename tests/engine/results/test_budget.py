"""The budget with tolerances, against `evaluate` and against closed forms."""

import math

import pytest
from scipy.stats import triang

import engine
from engine.analysis.control_table import control_table
from engine.analysis.derived import derived
from engine.analysis.design_metrics import BINDING_MARGIN
from engine.analysis.sensitivity import changes_in
from engine.scenario.design import design_of
from tests.support.scenarios import random_link
from tests.support.tolerances import (
    SIX,
    as_built,
    evaluated,
    full_tolerances,
    sampled_chance,
    toleranced,
)
from tests.support.verdicts import messages

POWER, JITTER = "interrogator.power_w", "interrogator.jitter_urad"
REAL_FIELD = {"modulator": {"unlimited_field": False, "half_fov_deg": 1.5}}
# A margin is solved to this, by itself or beside others.
STEP_DB = 0.002


def binding_db(scenario):
    result = evaluated(scenario.with_values({"tolerances": []}))
    margins = [row.margin for row in result.requirements if row.unit == "dB"]
    return None if None in margins else min(margins) + scenario.requirement.margin_db


def extremes(scenario, side):
    values = {one.key: getattr(one, side) for one in scenario.tolerances}
    return {key: value for key, value in values.items() if value is not None}


def with_twenty(seed):
    scenario = random_link(seed)
    return scenario.with_values({"tolerances": full_tolerances(scenario, 0.03)})


@pytest.mark.parametrize("seed", [None, *range(5)])
def test_each_column_is_evaluate_at_those_values(seed):
    scenario = toleranced(SIX) if seed is None else with_twenty(seed)
    table = engine.budget(scenario)
    assert table.nominal == evaluated(scenario).budget
    for side in ("adverse", "favourable"):
        assert (
            getattr(table, side) == evaluated(as_built(scenario, extremes(scenario, side))).budget
        )
    assert table.adverse.received_dbm != table.nominal.received_dbm


@pytest.mark.parametrize("rule", ["interleave", "retransmit"])
def test_effects_and_their_root_sum_of_squares(rule):
    # The last of these is the wrong way round, so it gains margin and stays out of the sum.
    scenario = toleranced(
        SIX | {"receiver.optical_loss_db": (0.5, None)}, {"requirement.fades": rule}
    )
    table, nominal_db = engine.budget(scenario), binding_db(scenario)
    for side in ("adverse", "favourable"):
        alone = [
            {k: v for k, v in extremes(scenario, side).items() if k == key}
            for key, *_ in table.effects
        ]
        expected = [binding_db(as_built(scenario, values)) - nominal_db for values in alone]
        found = [getattr(effect, f"{side}_db") for effect in table.effects]
        assert found == pytest.approx(expected, abs=2 * STEP_DB)
    power, *_, loss = table.effects
    assert power.adverse_db == pytest.approx(10 * math.log10(4 / 5), abs=2 * STEP_DB)
    assert loss.adverse_db == pytest.approx(0.5, abs=2 * STEP_DB)
    lowering = [min(effect.adverse_db, effect.favourable_db, 0) for effect in table.effects]
    assert table.rss_margin_db == pytest.approx(nominal_db - math.hypot(*lowering), abs=STEP_DB)
    assert "receive optics loss" in messages(table.notices)["tolerances_reversed"]


def test_the_table_adds_up_from_the_laser_to_what_is_spare():
    table = control_table(toleranced(SIX, {"requirement.margin_db": 2}))
    lines = {line.name: line.values for line in table.lines}
    for column in range(3):
        at = {name: values[column] for name, values in lines.items()}
        assert sum(line.values[column] for line in table.terms) == pytest.approx(at["received"])
        needed_dbm = max(at["ber_power"], at["outage_power"])
        assert at["spare"] == pytest.approx(at["received"] - needed_dbm - 2)


def test_a_tolerance_changes_neither_the_receivers_size_nor_its_noise():
    scenario = toleranced(
        {"interrogator.full_divergence_urad": (12, 9), "modulator.bandwidth_ghz": (1.2, 0.9)},
        {"receiver.sensitivity_dbm": -42},
    )
    nep = derived(scenario)["nep_pw_rthz"]
    held = {"receiver.sensitivity_dbm": None, "receiver.nep_pw_rthz": nep}
    adverse, values = engine.budget(scenario).adverse, extremes(scenario, "adverse")
    assert adverse == evaluated(as_built(scenario, held | values)).budget
    resized = evaluated(scenario.with_values({"tolerances": []} | values)).budget
    assert adverse.received_dbm > resized.received_dbm + 1


def test_where_no_power_is_enough_the_figures_are_null_and_the_input_is_named():
    scenario = toleranced(SIX | {"retroreflector.pointing_3sigma_deg": (1.3, None)}, REAL_FIELD)
    document = engine.budget(scenario).to_dict()
    assert document["nominal"]["outage_margin_db"] > 0
    assert document["adverse"]["outage_margin_db"] is document["rss_margin_db"] is None
    assert [effect["adverse_db"] is None for effect in document["effects"]] == [False] * 6 + [True]
    assert "once the CubeSat pointing is at its worse extreme" in document["notices"][0]["message"]
    verdict = evaluated(scenario).verdict
    assert (verdict.failures, verdict.binding.margin) == (["outage"], None)


def test_the_chance_with_one_tolerance_is_the_triangles_tail():
    scenario = toleranced({POWER: (1, 6)}, {"requirement.margin_db": 2})
    needed_w = 5 * 10 ** ((2 - binding_db(scenario)) / 10)
    exact = triang(c=0.8, loc=1, scale=5).sf(needed_w)
    table = engine.budget(scenario)
    low, high = table.chance_interval
    sigma = math.sqrt(exact * (1 - exact) / 2000)
    assert table.chance_of_passing == pytest.approx(exact, abs=3 * sigma)
    assert high - low == pytest.approx(2 * 1.96 * sigma, rel=0.1)
    assert table.chance_of_failing["outage"] == pytest.approx(1 - table.chance_of_passing)
    assert engine.budget(scenario).chance_of_passing == table.chance_of_passing


def test_the_chance_agrees_with_plain_sampling_through_evaluate():
    limits = {"requirement": {"margin_db": 2.2, "max_cubesat_power_w": 2.46}}
    scenario = toleranced(SIX | {"modulator.drive_v": (1.04, 0.98)}, limits)
    table, (sampled, error) = engine.budget(scenario), sampled_chance(scenario, 250, seed=1)
    low, high = table.chance_interval
    assert low - 2 * error < sampled < high + 2 * error
    # Both limits matter here, so a chance that left either out would be far too high.
    assert min(table.chance_of_failing[name] for name in ("outage", "power")) > 0.15


@pytest.mark.parametrize(("power_w", "chance"), [(5, 1), (2, 0)])
def test_with_no_tolerances_the_nominal_design_decides(power_w, chance):
    table = engine.budget(toleranced({}, {POWER: power_w}))
    assert table.adverse == table.favourable == table.nominal
    assert (table.chance_of_passing, table.chance_interval) == (chance, (chance, chance))
    assert table.rss_margin_db == pytest.approx(binding_db(table.scenario), abs=STEP_DB)


def test_a_terminal_has_none_of_the_reflectors_tolerances():
    scenario = toleranced({POWER: (1, 5)})
    assert not evaluated(scenario).passes
    with_them, without = (
        engine.evaluate(one, 500, terminal="click") for one in (scenario, toleranced({}))
    )
    assert with_them.requirements == without.requirements


def test_the_tornado_ranks_by_the_margin_that_binds():
    scenario = toleranced({})
    swings = changes_in(design_of(scenario), BINDING_MARGIN, 10)
    assert JITTER in [swing.key for swing in swings[:4]]
    cost_db = binding_db(scenario.with_values({JITTER: 1.1})) - binding_db(scenario)
    (jitter,) = (swing for swing in swings if swing.key == JITTER)
    assert min(jitter.change) == pytest.approx(cost_db, abs=0.02)
