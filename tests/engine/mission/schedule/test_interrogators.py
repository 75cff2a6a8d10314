"""Several interrogators, which read a CubeSat one at a time."""

import numpy as np
import pytest

import engine
from engine.mission.step_function import union_of
from engine.mission.studies.outlook import outlook_of
from engine.results.contacts import plan_contacts
from engine.scenario.errors import faults_of
from tests.support.catalogues import as_csv
from tests.support.missions import CROSSLINK, KEEPS_FORMATION, NO_SUN, mission
from tests.support.relays import FAR_REACHING, FROM_800_KM, relayed, trailing_sets

NO_SEARCH = {"acquisition.position_error_m": None}
CROWDED = FROM_800_KM | FAR_REACHING | {"contacts.hours": 5, "relay.count": 16}


def assert_one_thing_at_a_time(windows):
    for craft in (windows.cubesats, windows.interrogators):
        for index in np.unique(craft):
            assert (np.diff(windows.busy_s[craft == index].ravel()) >= 0).all()


@pytest.mark.parametrize("seed", range(3, 24, 2))
def test_no_craft_has_two_windows_at_once(seed):
    plan = plan_contacts(relayed(seed))
    assert_one_thing_at_a_time(plan.readout.windows)
    assert 0 < plan.totals.busy_share <= 1


@pytest.mark.parametrize("needs", [{}, {"mission.data_gb_per_day": 0.3}], ids=["time", "data"])
def test_nor_has_any_when_every_cubesat_is_in_reach_of_several(needs):
    fleet = {"fleet": {"count": 3, "spacing_deg": 4}, "contacts.acquisition_s": 40}
    plan = plan_contacts(mission(CROWDED, fleet, needs, NO_SEARCH, {"contacts.hours": 2}))
    windows = plan.readout.windows
    assert_one_thing_at_a_time(windows)
    assert windows.overlap
    np.testing.assert_allclose(windows.spans_s[:, 0] - windows.turn_s, 40)
    assert [one.duration_s for one in plan.windows] == np.diff(windows.spans_s)[:, 0].tolist()
    capacity_gb = sum(one.delivered_gigabytes for one in plan.cubesats)
    assert capacity_gb == pytest.approx(plan.totals.delivered_gigabytes)
    assert sum(plan.seconds_by_state().values()) == pytest.approx(7200)


def test_the_windows_are_those_of_each_interrogator_flown_alone():
    day = FROM_800_KM | {"contacts.hours": 26}
    plan = plan_contacts(mission(day, {"relay.count": 4}))
    for index in range(4):
        alone = plan_contacts(mission(day, {"contacts.initial_phase_deg": 10 + 90 * index}))
        own = [one for one in plan.windows if one.interrogator == f"Interrogator {index + 1}"]
        assert len(own) == len(alone.windows) > 0
        for found, truth in zip(own, alone.windows, strict=True):
            assert abs((found.start_utc - truth.start_utc).total_seconds()) <= 1
            figures = (one.delivered_gigabytes for one in (found, truth))
            assert next(figures) == pytest.approx(next(figures), rel=2e-3)
            assert found.min_range_km == pytest.approx(truth.min_range_km, rel=2e-3)


def test_overlapping_passes_are_counted_once_and_every_change_costs_an_acquisition():
    def spans_s(behind_deg, acquisition_s=0):
        values = trailing_sets(*behind_deg) | {"contacts.acquisition_s": acquisition_s}
        return plan_contacts(mission(values, NO_SUN, NO_SEARCH)).readout.windows.spans_s

    alone_s = spans_s([0]), spans_s([1.5])
    either_s = np.diff(union_of(*alone_s)).sum()
    assert either_s < 0.9 * np.diff(np.concatenate(alone_s)).sum()
    free_s, charged_s = spans_s([0, 1.5]), spans_s([0, 1.5], 20)
    assert np.diff(free_s).sum() == pytest.approx(either_s, rel=1e-3)
    np.testing.assert_allclose(charged_s, free_s + np.array([20, 0]), atol=0.01)
    np.testing.assert_allclose(spans_s([1.5, 0], 20), charged_s, atol=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_for_one_cubesat_doubling_the_count_never_loses_more_data(seed):
    rng = np.random.default_rng(seed)
    optics, daily_gb = (FAR_REACHING, 2) if seed % 2 else ({}, 300)
    made_gb = daily_gb * rng.uniform(0.5, 2)
    values = FROM_800_KM | optics | (CROSSLINK if seed == 4 else {})
    values |= {"contacts.hours": 8, "contacts.acquisition_s": rng.uniform(0, 200)}
    values |= {"mission": {"data_gb_per_day": made_gb, "storage_gb": made_gb / rng.uniform(9, 300)}}
    fewer, more = (
        plan_contacts(mission(values, {"relay.count": count}))
        for count in np.array([1, 2]) * rng.integers(6, 13)
    )
    assert fewer.storage.lost_gigabytes > 0
    assert more.storage.lost_gigabytes <= fewer.storage.lost_gigabytes
    up_s = more.readout.windows.up_s
    assert np.diff(union_of(up_s, fewer.readout.windows.up_s)).sum() == pytest.approx(
        np.diff(up_s).sum(), rel=1e-4
    )


def test_links_that_are_up_at_the_end_of_a_year_carry_on():
    # Each interrogator stays just ahead of its own CubeSat.
    level = {"orbit.interrogator_altitude_km": 400, "contacts.lead_km": 150, "drag.mass_kg": None}
    craft = {"fleet.count": 2, "relay.count": 2, "mission.years": 1.1, "contacts.acquisition_s": 60}
    life = outlook_of(mission(level, craft, NO_SUN, NO_SEARCH))
    assert life.windows.spans_s.tolist() == [[60, life.flown_s]] * 2
    assert life.windows.cubesats.tolist() == life.windows.interrogators.tolist() == [0, 1]
    assert life.longest_gap_s == 60


def test_interrogators_are_chosen_by_name_and_each_is_judged(tmp_path):
    sets = trailing_sets(0, 120)
    low = sets["relay.others"][0].model_copy(update={"mean_motion_rev_day": 15.7})
    path = tmp_path / "craft.csv"
    path.write_text(as_csv([sets["contacts.cubesat"], sets["contacts.interrogator"], low]))
    both = engine.contacts(mission({"contacts.hours": 96}), path, 1, [10, "OBJECT 11"])
    assert {one.interrogator for one in both.windows} == {"OBJECT 10", "OBJECT 11"}
    first = engine.contacts(both.scenario, path, interrogator=10)
    assert not first.scenario.relay.others
    assert {*both.verdict.failures} - {*first.verdict.failures} == {"delta_v"}
    with pytest.raises(engine.ScenarioError, match=r"relay.others.1: .* an interrogator twice"):
        engine.contacts(engine.Scenario(), path, 1, [10, 10])


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (
            KEEPS_FORMATION | {"orbit.interrogator_altitude_km": 400, "relay.count": 2},
            "relay.count: a formation has only one interrogator",
        ),
        (
            trailing_sets(0) | {"relay.count": 3},
            "relay.count: a count of 3 applies only",
        ),
        (trailing_sets(0, 5) | KEEPS_FORMATION, "a formation has only one interrogator, and 2 are"),
    ],
)
def test_a_count_that_cannot_be_flown_is_refused_with_a_fix(values, cause):
    with pytest.raises(engine.ScenarioError, match=cause) as refusal:
        mission(values)
    (fault,) = faults_of(refusal.value)
    assert mission(values, dict(fault.fix.changes))


def test_an_interrogator_that_starts_on_top_of_a_cubesat_is_named():
    level = {"orbit.interrogator_altitude_km": 400, "contacts.initial_phase_deg": 180}
    with pytest.raises(engine.ScenarioError, match="interrogator 2 and the CubeSat start in one"):
        plan_contacts(mission(level, {"relay.count": 2}))
