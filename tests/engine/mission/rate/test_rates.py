"""Rate steps and acquisition, against links evaluated one by one."""

import numpy as np
import pytest

import engine
from engine.analysis.rate_curve import delivered_by_range
from engine.link.link import system_of
from engine.metrics.performance import performance
from engine.mission.orbits.ephemeris import ephemeris_of
from engine.mission.rate import required_power
from engine.mission.sight.sampling import sampling_for
from engine.numerics.progress import silent
from engine.results.contacts import plan_contacts
from tests.support.missions import FORMATION, NO_SUN, SLOW_IN_SUNLIGHT, paper
from tests.support.verdicts import on_link, words

STEPS = {"modulator.rate_halvings": 3}


def best_rate_mbps(scenario, range_km, transverse_m_s=None):
    """From plain links whose bandwidth is set to each step's."""
    for ghz in (1, 0.5, 0.25, 0.125):
        plain = {
            "modulator": {"bandwidth_ghz": ghz, "rate_halvings": 0},
            "orbit.transverse_velocity_m_s": transverse_m_s,
        }
        link = system_of(scenario.with_values(plain)).at(np.array([range_km * 1e3]))
        found = performance(link, ["ber", "outage"])
        if found["ber"][0] <= 4.5e-3 and found["outage"][0] <= 1e-4:
            return 1e3 * ghz / 1.067
    return 0


@pytest.mark.parametrize("method", ["quadrature", "monte-carlo"])
def test_each_point_delivers_its_best_step(method):
    scenario, ranges_km = paper(STEPS), [420, 500, 560, 625, 750]
    truth = [best_rate_mbps(scenario, range_km) for range_km in ranges_km]
    assert len(set(truth)) == 5
    assert engine.evaluate(scenario, ranges_km, method).delivered_mbps == pytest.approx(truth)


def test_the_curve_steps_down_at_each_rate_s_reach():
    curve = delivered_by_range(paper(STEPS))
    reaches_km = [
        engine.evaluate(paper({"modulator.bandwidth_ghz": 0.5**n}), 500).reach.outage_km
        for n in range(4)
    ]
    assert curve.x[np.flatnonzero(np.diff(curve.y))] == pytest.approx(reaches_km, abs=1)


def test_the_verdict_is_for_the_full_rate_and_names_the_step_that_holds():
    verdict = on_link(paper(STEPS, {"range.design_km": 500}))
    assert verdict.failures == ["outage"]
    assert "469 Mbit/s" in words(verdict)


def test_the_rate_in_time_is_the_best_step_at_each_moment():
    scenario = paper(STEPS, NO_SUN, {"contacts.hours": 1})
    plan = plan_contacts(scenario)
    edges_s, rates_mbps = plan.rate_mbps.edges_s, plan.rate_mbps.values
    assert (len(plan.windows), len(rates_mbps)) == (1, 9)
    for offset_s, expected in ((-1, rates_mbps[:-1]), (1, rates_mbps[1:])):
        sight = plan.ephemeris.sight(edges_s[1:-1] + offset_s)
        pairs = zip(sight.range_m / 1e3, sight.transverse_m_s, strict=True)
        assert [best_rate_mbps(scenario, *pair) for pair in pairs] == pytest.approx(expected)
    assert 1 < plan.totals.air_bound_gigabytes / plan.totals.delivered_gigabytes < 1.067


def test_acquisition_is_paid_at_the_start_and_after_each_gap():
    free, paid = (
        plan_contacts(paper(FORMATION, {"contacts.hours": 4, "contacts.acquisition_s": s}))
        for s in (0, 90)
    )
    lost_s = [a.duration_s - b.duration_s for a, b in zip(free.windows, paid.windows, strict=True)]
    assert lost_s == pytest.approx([90] * len(lost_s))
    assert len(lost_s) > 2
    assert paid.seconds_by_state()["acquiring"] == pytest.approx(sum(lost_s), abs=0.1)


def test_a_pass_shorter_than_acquisition_gives_no_window():
    plan = plan_contacts(paper({"contacts.acquisition_s": 1400}))
    assert (plan.windows, plan.totals.longest_gap_s) == ((), 86400)
    assert "acquisition takes all of the time" in words(plan.verdict)


def test_a_sweep_that_is_taken_in_parts_has_every_moment_in_its_place():
    ephemeris, time_s = ephemeris_of(paper()), np.linspace(0, 86400, 110_001)
    whole, some = ephemeris.sight(time_s), ephemeris.sight(time_s[::1000])
    np.testing.assert_array_equal(whole.time_s, time_s)
    np.testing.assert_allclose(whole.range_m[::1000], some.range_m, rtol=1e-9)


def test_the_sun_adds_little_work_and_no_error_to_the_table_of_required_power(monkeypatch):
    scenario = paper(SLOW_IN_SUNLIGHT)
    sight = ephemeris_of(scenario).sight(np.linspace(0, 86400, 20_000))
    solve, solved = required_power.closing_margins_db, []
    monkeypatch.setattr(
        required_power,
        "closing_margins_db",
        lambda link, *a: solved.append(len(link)) or solve(link, *a),
    )

    def margins_and_work():
        solved.clear()
        table = required_power.RequiredPowerTable(scenario, system_of(scenario))
        table.tabulate(sight, sampling_for(86400)._replace(most_velocities=24), silent)
        return table.margins_db(sight.range_m, sight.transverse_m_s, sight.zenith_cosine), sum(
            solved
        )

    quick_db, quick_links = margins_and_work()
    monkeypatch.setattr(required_power, "_SMALL_CHANGE_DB", -1)
    whole_db, all_links = margins_and_work()
    np.testing.assert_allclose(quick_db, whole_db, atol=0.01)
    assert quick_links < all_links / 2
