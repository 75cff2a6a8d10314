"""The cases in which two parts of the product once disagreed, or a bad mission passed."""

import re
from itertools import product

import numpy as np
import pytest

import engine
from engine.advice.downlinks import downlinks_of
from engine.advice.judge import judge
from engine.advice.remedies.search import RemedySearch
from engine.advice.requirements.data import enough_storage_gb
from engine.analysis.resources import resources_of
from engine.analysis.tolerance_effects import rss_margin_db
from engine.optimization.field_map import field_map
from engine.scenario.keys import value_at
from engine.scenario.redesign import redesigned
from tests.support.missions import ALWAYS_CONNECTED, CAMERA, NO_SUN, PICTURES, SHORT, mission, radio
from tests.support.tolerances import SIX, as_built, evaluated
from tests.support.verdicts import on_life

POWER, BANDWIDTH, DATA = (
    "interrogator.power_w",
    "modulator.bandwidth_ghz",
    "mission.data_gb_per_day",
)
SINKING = {"drag.area_m2": 0.055, "drag.margin_factor": 1, "mission.years": 3}
GREEN = mission(CAMERA, NO_SUN, {"range.design_km": 400, DATA: 10})


def row_of(verdict, name):
    return next(row for row in verdict.rows if row.name == name)


def with_tolerances(scenario, extremes):
    rows = [{"key": k, "adverse": a, "favourable": f} for k, (a, f) in extremes.items()]
    return scenario.with_values({"tolerances": rows})


def test_the_least_laser_power_delivers_all_the_data():
    scenario = GREEN.with_values({DATA: 220})
    for_link = engine.optimize(
        scenario.with_values({DATA: None}), minimize=POWER, vary=f"{POWER}=1:9"
    )
    assert judge(scenario.with_values(for_link.values)).failures == ["data"]
    reports = []
    best = engine.optimize(
        scenario, minimize=POWER, vary=f"{POWER}=1:9", progress=lambda done, _: reports.append(done)
    )
    assert (best.feasible, best.to_dict()["passes"], judge(best.scenario).state) == (
        True,
        True,
        "passes",
    )
    assert not judge(scenario.with_values({POWER: 0.95 * best.values[POWER]})).passes
    assert "data" in [limit.name for limit in best.limits if limit.active]
    assert reports == sorted(reports)
    assert sum(done > 0.5 for done in reports) > 5


def test_no_design_is_feasible_if_the_bounds_cannot_mend_the_mission():
    best = engine.optimize(GREEN.with_values(PICTURES | SHORT), minimize=POWER, vary=f"{POWER}=1:3")
    document = best.to_dict()
    assert (best.feasible, document["passes"], document["failures"]) == (False, False, ["data"])
    assert judge(best.scenario).reasons["data"] in best.message


def test_no_remedy_for_the_link_breaks_a_mission_that_passed():
    scenario = mission(CAMERA, NO_SUN, SHORT, {DATA: 180, "range.design_km": 480})
    assert judge(scenario).failures == ["outage"]
    for_link = engine.advise(scenario.with_values({DATA: None})).remedies
    (slower,) = (remedy for remedy in for_link if BANDWIDTH in remedy.values)
    assert judge(scenario.with_values(slower.values)).failures == ["data"]
    remedies = engine.advise(scenario).remedies
    assert slower.values not in [remedy.values for remedy in remedies]
    assert all(judge(scenario.with_values(remedy.values)).passes for remedy in remedies)


def test_a_remedy_mends_the_link_and_the_mission_together_and_names_both():
    scenario = mission(CAMERA, NO_SUN, PICTURES, {"range.design_km": 450})
    first = next(RemedySearch(scenario).remedies())
    assert (set(first.values), first.cures) == ({POWER, "mission.storage_gb"}, ("outage", "data"))
    assert all(f"{value:g} " in first.label for value in first.values.values())


def test_the_json_of_contacts_has_no_cure_and_has_the_whole_verdict():
    document = engine.contacts(mission(CAMERA, NO_SUN, {"mission.max_latency_h": 6})).to_dict()
    assert "cure" not in document
    assert document["failures"] == ["outage", "latency"]


@pytest.mark.parametrize("has_tolerances", [False, True])
@pytest.mark.parametrize(
    "metric", ["ber", "outage", "ber_margin_db", "outage_margin_db", "cubesat_power_w"]
)
def test_a_cell_of_the_map_is_what_the_verdict_gives_for_it(metric, has_tolerances):
    axes = {
        "x": {"key": POWER, "low": 3, "high": 12},
        "y": {"key": "retroreflector.diameter_cm", "low": 9, "high": 10},
    }
    scenario = mission(
        {POWER: 5, "requirement.margin_db": 3, "map": axes | {"metric": metric, "points": 5}}
    )
    if has_tolerances:
        scenario = with_tolerances(
            scenario, {POWER: (4, 5), "retroreflector.diameter_cm": (9.9, 10.1)}
        )
    grid = field_map(scenario)
    name = metric.removesuffix("_margin_db").replace("cubesat_power_w", "power")
    for up, across in ((0, 0), (2, 4), (4, 2), (4, 4)):
        values = {POWER: grid.x[across], "retroreflector.diameter_cm": grid.y[up]}
        verdict = judge(redesigned(scenario, values))
        row, shown = row_of(verdict, name), grid.values[up, across]
        if metric.endswith("_db"):
            assert shown == pytest.approx(row.margin, abs=0.02)
        else:
            assert shown == pytest.approx(row.achieved, rel=1e-6)
        assert (grid.excess[up, across] <= 0) == verdict.passes


@pytest.mark.parametrize("rate_mbps", [50, 55])
def test_if_either_link_passes_neither_is_advised_over_the_other(rate_mbps):
    advice = downlinks_of(GREEN.with_values(radio(rate_mbps, "Svalbard"))).advice
    assert re.match(r"Either link passes.* 4\.2. days.* Wh", advice)


def test_a_terminal_and_a_radio_meet_the_power_limit_by_their_busiest_day():
    terminal = row_of(engine.evaluate(GREEN, terminal="osiris4cubesat").verdict, "power")
    # Four days' data leaves in one meeting, at 937 Mbit/s, while more is still being made.
    days = engine.contacts(GREEN).outlook.longest_gap_s / 86400
    assert terminal.met
    assert terminal.achieved == pytest.approx(8.5 * 10 * days * 8e3 / 937 / 86400, rel=0.1)
    # A radio that keeps up sends for 1600 s on a mean day, and a little more on its busiest.
    by_radio = GREEN.with_values(radio(50, "Svalbard", "Troll"))
    mean_w = row_of(judge(by_radio, is_radio_alone=True), "power").achieved
    assert 1 < mean_w / (10 * 1600 / 86400) < 1.07
    for limit_w, is_met in ((1.01 * mean_w, True), (0.99 * mean_w, False)):
        limited = by_radio.with_values({"requirement.max_cubesat_power_w": limit_w})
        assert judge(limited, is_radio_alone=True).passes == is_met
    assert judge(by_radio).passes
    assert judge(by_radio.with_values({"radio.power_w": 500})).failures == ["power"]


def test_with_no_data_rate_their_draw_is_shown_and_not_judged():
    idle = GREEN.with_values(radio(50, "Svalbard") | {DATA: None})
    verdicts = (
        engine.evaluate(idle, terminal="click").verdict,
        judge(idle, mission=True, is_radio_alone=True),
    )
    rows = [row_of(verdict, "power") for verdict in verdicts]
    assert [(row.achieved, row.margin, row.met) for row in rows] == [
        (30, None, True),
        (10, None, True),
    ]


def test_an_interrogator_that_cannot_read_its_fleet_is_oversubscribed():
    fleet = GREEN.with_values({"fleet.count": 12, BANDWIDTH: 0.01})
    verdict = judge(fleet)
    read_gb = verdict.case.outlook.gigabytes_per_day
    assert 35 < read_gb < 55
    assert verdict.reasons["data"].startswith(
        f"The interrogator is oversubscribed by {120 / read_gb - 1:.0%}: the 12 CubeSats make 120"
    )
    assert all("oversubscribed" in reason for reason in verdict.reasons.values())


@pytest.mark.parametrize("error_m", [None, 1000])
def test_a_link_that_fades_until_its_data_is_never_sent_fails(error_m):
    verdict = judge(
        GREEN.with_values(SINKING | {"acquisition.position_error_m": error_m, DATA: 135})
    )
    store = verdict.case.storage
    assert store.left_gigabytes / store.made_gigabytes > 0.15
    assert (verdict.failures, enough_storage_gb(verdict.case)) == (["data"], None)
    assert row_of(verdict, "data").achieved < 0.85


def test_capacity_in_the_early_years_does_not_excuse_data_that_is_never_sent():
    verdict = judge(GREEN.with_values(SINKING | {DATA: 110}))
    assert verdict.case.outlook.gigabytes_per_day > 110
    assert verdict.failures == ["data"]
    assert "25% of the data is still in orbit" in verdict.reasons["data"]


def test_one_meeting_a_year_is_not_contact():
    behind = {"orbit.interrogator_altitude_km": 525.8, "contacts.initial_phase_deg": -20}
    verdict = on_life(mission(CAMERA, behind, {"drag.mass_kg": None, "range.design_km": 400}))
    assert verdict.failures == ["contact"]
    assert row_of(verdict, "contact").achieved / 24 > 300


@pytest.mark.parametrize(("share", "failures"), [(1.001, []), (0.999, ["contact", "data"])])
def test_the_longest_wait_limits_both_a_gap_and_the_age_of_a_byte(share, failures):
    connected = GREEN.with_values(ALWAYS_CONNECTED)
    outlook = judge(connected).case.outlook
    assert row_of(judge(connected), "contact").required == 30 * 24
    assert outlook.storage.oldest_byte_h * 3600 == pytest.approx(outlook.longest_gap_s, rel=1e-4)
    wait = {"mission.max_wait_days": share * outlook.longest_gap_s / 86400}
    assert judge(connected.with_values(wait)).failures == failures


def test_storage_is_no_remedy_for_a_link_that_cannot_keep_up():
    search = RemedySearch(GREEN.with_values(SHORT | {DATA: 300, "mission.storage_gb": 500}))
    assert "no storage is enough" in search.verdict.reasons["data"]
    assert set(next(search.remedies()).values) - {"mission.storage_gb"}


def test_with_tolerances_a_row_needs_its_rss_margin():
    scenario = with_tolerances(mission({POWER: 5}), SIX)
    rss_db = rss_margin_db(scenario)
    assert 0 < rss_db < evaluated(scenario).budget.outage_margin_db - 1
    for extra_db, failures in ((-0.01, []), (0.01, ["outage"])):
        verdict = judge(scenario.with_values({"requirement.margin_db": rss_db + extra_db}))
        assert (verdict.failures, verdict.cautions) == (failures, ())
        assert verdict.binding.margin == pytest.approx(-extra_db, abs=0.004)


def test_a_tolerance_that_spoils_only_the_ber_fails_only_that_row():
    verdict = judge(
        with_tolerances(mission({POWER: 9}), {"modulator.extinction_ratio": (2.2, None)})
    )
    alone = evaluated(mission({POWER: 9, "modulator.extinction_ratio": 2.2}))
    assert verdict.failures == alone.failures == ["ber"]


@pytest.mark.parametrize("seed", range(4))
def test_power_and_volume_are_those_of_the_worst_corner_of_the_tolerances(seed):
    rng, scenario = np.random.default_rng(seed), mission({BANDWIDTH: (1, 0.03)[seed % 2]})
    sized = (
        "retroreflector.diameter_cm",
        "retroreflector.f_number",
        BANDWIDTH,
        "modulator.drive_v",
    )
    extremes = {
        key: rng.permutation(value_at(scenario, key) * rng.uniform((0.9, 1), (1, 1.1))).tolist()
        for key in sized
    }
    corners = [
        resources_of(as_built(scenario, dict(zip(sized, corner, strict=True))))
        for corner in product(*extremes.values())
    ]
    verdict = judge(with_tolerances(scenario, extremes))
    assert row_of(verdict, "power").achieved == max(one.cubesat_power_w for one in corners)
    assert row_of(verdict, "volume").achieved == max(one.volume_u for one in corners)
    assert "in its worst build" in verdict.reasons["volume"]


@pytest.mark.parametrize(
    ("values", "label", "before"),
    [
        (
            {"mission.max_latency_h": 12, "mission.storage_gb": 4},
            "An X-band radio to Svalbard and Troll",
            "no radio",
        ),
        (
            {"radio.rate_mbps": 5, "radio.to": "interrogator", "mission.max_latency_h": 20},
            "An X-band radio to Svalbard instead of the interrogator",
            "a 5 Mbit/s radio to the interrogator",
        ),
    ],
)
def test_a_change_of_the_radio_is_named_once_and_truly(values, label, before):
    needs = {"range.design_km": 400, "mission.data_gb_per_day": 20}
    remedies = RemedySearch(
        mission(CAMERA, NO_SUN, SHORT, ALWAYS_CONNECTED, needs, values)
    ).remedies()
    assert (label, before) in ((one.label, one.before) for one in remedies)
