import re
from itertools import product

import numpy as np
import pytest

import engine
from engine.advice.summaries.link import link_summary
from engine.analysis.design_metrics import BINDING_MARGIN, metric_values
from engine.analysis.sensitivity import changes_in
from engine.optimization.field_map import field_map
from engine.optimization.pareto import pareto_front
from engine.results.optimum import optimize
from engine.scenario.design import design_of
from engine.scenario.keys import value_at
from tests.support.missions import BER_ALONE, PAPER

DIVERGENCE = ("interrogator.full_divergence_urad", 5, 30)
DIAMETER = ("retroreflector.diameter_cm", 3, 10)
FIELD = ("modulator.half_fov_deg", 0.5, 2.5)
BANDWIDTH = ("modulator.bandwidth_ghz", 0.2, 2)
FINITE = {"modulator.unlimited_field": False}


def search_of(objective, vary, values=()):
    bounds = [dict(zip(("key", "low", "high"), one, strict=True)) for one in vary]
    settings = {"search.objective": objective, "search.vary": bounds}
    return PAPER.with_values(dict(values) | settings)


def test_a_smaller_reflector_wins_with_planes_apart():
    apart = BER_ALONE | {"interrogator.power_w": 5, "orbit.plane_separation_deg": 8}
    found = optimize(search_of("reach", [DIVERGENCE, DIAMETER], apart))
    assert link_summary(found.before.case).reach.ber_km == pytest.approx(453, abs=1)
    assert engine.evaluate(found.scenario).reach.ber_km >= 505
    assert list(found.values.values()) == pytest.approx([7.8, 9.2], abs=0.2)


def score(designs, objective, first_key):
    """Higher is better, and NaN breaks a limit."""
    value = {m: metric_values(designs, m) for m in ("cubesat_power_w", "volume_u")}
    limits = designs[0].requirement
    allowed = value["cubesat_power_w"] <= limits.max_cubesat_power_w
    allowed &= value["volume_u"] <= limits.max_volume_u * (1 + 1e-9)
    if objective.endswith("reach"):
        metric = "closing_reach_km" if objective == "reach" else "outage_reach_km"
        return np.where(allowed, metric_values(designs, metric), np.nan)
    rate = metric_values(designs, "delivered_mbps")
    allowed &= (rate > 0) & (metric_values(designs, "outage") <= limits.max_outage)
    first = np.array([value_at(design, first_key) for design in designs])
    scores = {
        "throughput": rate,
        "cubesat-power": 1 / value["cubesat_power_w"],
        "first-field": 1 / first,
    }
    return np.where(allowed, scores[objective], np.nan)


@pytest.mark.parametrize(
    ("objective", "vary", "values", "active"),
    [
        ("reach", [DIAMETER, FIELD], FINITE | {"requirement.max_cubesat_power_w": 3.7}, "power"),
        (
            "reach",
            [("retroreflector.diameter_cm", 2, 28), DIVERGENCE],
            {"orbit.plane_separation_deg": 20, "interrogator.power_w": 100}
            | {"requirement.max_volume_u": 40, "requirement.max_cubesat_power_w": 50},
            None,
        ),
        ("outage-reach", [DIVERGENCE, FIELD], FINITE, "power"),
        ("throughput", [BANDWIDTH, FIELD], FINITE | {"range.design_km": 420}, "power"),
        ("cubesat-power", [DIAMETER, FIELD], FINITE | {"interrogator.power_w": 8}, "outage"),
        ("first-field", [DIAMETER, DIVERGENCE], {"range.design_km": 450}, "outage"),
    ],
)
def test_search_matches_a_dense_grid_and_meets_every_limit(objective, vary, values, active):
    scenario = search_of(objective, vary, values)
    found, names = optimize(scenario), [key for key, *_ in vary]
    grid = product(*(np.linspace(low, high, 36) for _, low, high in vary))
    designs = [scenario.with_values(dict(zip(names, point, strict=True))) for point in grid]
    assert found.feasible
    best = np.nanmax(score(designs, objective, names[0]))
    assert score([found.scenario], objective, names[0])[0] >= 0.99 * best

    result, limits = (
        engine.evaluate(found.scenario, found.after.case.range_km),
        scenario.requirement,
    )
    assert not {"over_power", "over_volume"} & {notice.code for notice in result.notices}
    if not objective.endswith("reach"):
        assert result.ber[0] <= limits.fec_ber
        assert result.outage[0] <= limits.max_outage
    typed = scenario.with_values({key: found.label(key) for key in names})
    failures = engine.evaluate(typed, found.after.case.range_km).failures
    assert not set(failures) & {state.name for state in found.limits}
    assert score([typed], objective, names[0])[0] >= 0.99 * best
    assert active is None or active in [state.name for state in found.limits if state.active]


def test_the_same_seed_finds_the_same_design():
    scenario = search_of("first-field", [DIAMETER], {"range.design_km": 450})
    remarks = []
    first = optimize(scenario, progress=lambda _, remark: remarks.append(remark))
    assert first.values == optimize(scenario).values
    assert remarks[-2].startswith("Best so far: 9.5")


def test_nothing_feasible_says_which_limit_fails_and_by_how_much():
    found = optimize(search_of("throughput", [DIAMETER], {"range.design_km": 550}))
    short_db = float(re.search(r"limit on outage, and it needs (\S+) dB", found.message)[1])
    assert not found.feasible
    for more_db, failures in ((short_db, []), (short_db - 0.2, ["outage"])):
        stronger = found.scenario.with_values({"interrogator.power_w": 2 * 10 ** (more_db / 10)})
        assert engine.evaluate(stronger, 550).failures == failures
    assert found.active_bounds == {"retroreflector.diameter_cm": "high"}


@pytest.mark.parametrize("range_km", [430, 440, 450, 460])
def test_the_smallest_reflector_passes_as_it_is_printed(range_km):
    scenario = search_of("first-field", [DIAMETER], {"range.design_km": range_km})
    label = optimize(scenario).label(DIAMETER[0])
    assert re.fullmatch(r"\d\.\d{1,3} cm", label)
    assert engine.evaluate(scenario.with_values({DIAMETER[0]: label}), range_km).passes


def test_a_search_for_reach_keeps_a_design_range_that_is_set_and_shortens_one_that_is_not():
    weak = [("interrogator.power_w", 1, 2)]
    unset, stated = (
        optimize(search_of("reach", weak, {"range.design_km": km})) for km in (None, 500)
    )
    reach_km = engine.evaluate(PAPER).reach.outage_km
    assert (unset.feasible, unset.values["range.design_km"]) == (
        True,
        pytest.approx(reach_km, abs=0.1),
    )
    assert "and not at 500 km" in unset.message
    assert (stated.feasible, stated.values) == (False, {"interrogator.power_w": 2})


def test_varying_the_divergence_frees_a_set_aperture():
    found = optimize(search_of("reach", [DIVERGENCE], {"interrogator.aperture_cm": 5}))
    assert found.scenario.interrogator.aperture_cm is None
    assert link_summary(found.after.case).reach.ber_km > 600


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ([("retroreflector.diameter_cm", 10, 3)], "10 to 3, are reversed"),
        ([("retroreflector.diameter_cm", -1, 3)], "out of range. Allowed: 0.1 to 200 cm"),
        ([("retroreflector.diamter_cm", 3, 10)], "Did you mean retroreflector.diameter_cm"),
        ([("retroreflector.kind", 0, 1)], "not a number, so it cannot be varied"),
        ([FIELD], "Set modulator.unlimited_field to false"),
        ([DIAMETER, DIAMETER], "listed twice"),
        ([DIAMETER] * 9, "too many. Allowed: 8"),
        ([("orbit.interrogator_altitude_km", 2000, 3000)], "can have the design range"),
        ([], "at least one input"),
    ],
)
def test_searches_that_are_refused(vary, words):
    with pytest.raises(engine.ScenarioError, match=words):
        optimize(search_of("throughput", vary))


def test_every_point_of_the_front_is_real_and_undominated():
    scenario = search_of("reach", [DIAMETER, FIELD], FINITE)
    front = pareto_front(scenario)
    assert len(front) >= 5
    assert np.all(np.diff([(p.cubesat_power_w, p.benefit) for p in front], axis=0) > 0)
    for point in front:
        result = engine.evaluate(scenario.with_values(point.values), 500)
        assert result.resources.cubesat_power_w == point.cubesat_power_w <= 5
        assert min(result.reach.ber_km, result.reach.outage_km) == pytest.approx(
            point.benefit, abs=0.1
        )


@pytest.mark.parametrize("metric", ["ber_reach_km", "air_mbps", "outage_margin_db"])
def test_map_cells_match_evaluate(metric):
    axes = {
        "map.x": {"low": 8, "high": 12},
        "map.y": {"low": 9, "high": 11},
        "range.design_km": 440,
    }
    scenario = PAPER.with_values(axes | {"map.metric": metric, "map.points": 3})
    found = field_map(scenario)
    assert 0 < np.sum(found.excess <= 0) < 9
    for (row, diameter), (column, divergence) in product(enumerate(found.y), enumerate(found.x)):
        cell = scenario.with_values({DIVERGENCE[0]: divergence, DIAMETER[0]: diameter})
        result = engine.evaluate(cell, 440)
        truth, tolerance = {
            "ber_reach_km": (result.reach.ber_km, 1),
            "air_mbps": (result.air_mbps[0], 1e-6),
            "outage_margin_db": (result.budget.outage_margin_db, 0.05),
        }[metric]
        assert found.values[row, column] == pytest.approx(truth, abs=tolerance)
        assert (found.excess[row, column] <= 0) == (result.outage[0] <= 1e-4 and diameter <= 10)


def test_tornado_matches_closed_forms_and_evaluate():
    design = design_of(PAPER.with_values(BER_ALONE))
    margin = {swing.key: swing.change for swing in changes_in(design, BINDING_MARGIN, 10)}
    assert margin["interrogator.power_w"] == pytest.approx(10 * np.log10([0.9, 1.1]), abs=0.01)
    assert margin["retroreflector.diameter_cm"] == pytest.approx(
        40 * np.log10([0.9, 1.1]), abs=0.01
    )
    largest = changes_in(design, "ber_reach_km", 10)[0]
    smaller = engine.evaluate(PAPER.with_values({largest.key: largest.values[0]}), 500)
    assert largest.change[0] == pytest.approx(smaller.reach.ber_km - 588.6, abs=0.5)


@pytest.mark.parametrize(("waves", "steps"), [(-0.2, (-0.22, -0.18)), (-1.2, (-1.32, -1.08))])
def test_a_negative_input_is_stepped_down_and_then_up(waves, steps):
    design = design_of(PAPER.with_values({"retroreflector.defocus_waves": waves}))
    swings = {swing.key: swing.values for swing in changes_in(design, BINDING_MARGIN, 10)}
    assert swings["retroreflector.defocus_waves"] == pytest.approx(steps)
