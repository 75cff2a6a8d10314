"""Schedules for invented fleets, against a search of every schedule on a grid of slots."""

import numpy as np
import pytest

from engine.mission.contacts.acquisition import FixedAcquisition
from engine.mission.contacts.windows import Passes
from engine.mission.data.store import store_of
from engine.mission.orbits.ephemeris import ephemeris_of
from engine.mission.schedule.best import best_schedule
from engine.mission.schedule.problem import SchedulingProblem
from engine.mission.step_function import StepFunction, longest_gap_between_s
from engine.numerics.progress import silent
from engine.scenario.mission_settings import Mission
from tests.support.missions import PAPER

SLOT_S, SLOTS = 100.0, 18
# A gigabyte a slot.
UNIT_MBPS = 8e3 / SLOT_S


def random_case(seed):
    """Each CubeSat's gigabytes a slot, in one or two passes; and the slots to acquire one."""
    rng = np.random.default_rng(seed)
    rates = np.zeros((rng.integers(2, 5), SLOTS), int)
    for own in rates:
        for _ in range(rng.integers(1, 3)):
            first, length = rng.integers(-3, SLOTS - 4), rng.integers(4, 13)
            own[max(first, 0) : first + length] = 4
            if seed % 3 == 0:
                own[max(first + 2, 0) : max(first + length - 2, 0)] = 8
    return rates, int(rng.integers(0, 3)), rng


def every_schedule(rates, acquisition, advance, start):
    """The states that can be reached. `advance` takes a state, and who is read at what rate."""
    states = {(-1, 0, start)}
    for slot in range(SLOTS):
        reached = set()
        for current, waiting, state in states:
            for who in np.flatnonzero(rates[:, slot]).tolist():
                left = waiting if who == current else acquisition
                read = advance(state, who, 0 if left else rates[who, slot])
                reached.add((who, max(left - 1, 0), read))
            if not rates[:, slot].any():
                reached.add((-1, 0, advance(state, 0, 0)))
        states = reached
    return {state for *_, state in states}


def best_windows(rates_mbps, acquisition_s, mission, radios_mbps=()):
    acquisition, ephemeris = FixedAcquisition(acquisition_s), ephemeris_of(PAPER)
    passes = [Passes(mbps, acquisition, ephemeris, np.empty(0)) for mbps in rates_mbps]
    problem = SchedulingProblem(passes, store_of(mission), radios_mbps=radios_mbps)
    windows = best_schedule(problem, silent)
    return windows.spans_s, windows.cubesats


def scheduled(rates, acquisition, mission):
    edges_s = SLOT_S * np.arange(SLOTS + 1)
    mbps = [StepFunction(edges_s, UNIT_MBPS * own).without_repeats() for own in rates]
    windows_s, cubesats = best_windows(mbps, acquisition * SLOT_S, mission)
    free_s = 0
    for (start_s, end_s), who in zip(windows_s, cubesats, strict=True):
        turn_s = start_s - acquisition * SLOT_S
        assert free_s - 1e-9 <= turn_s <= start_s < end_s
        assert mbps[who].at(np.linspace(turn_s + 1e-6, end_s - 1e-6, 200)).all()
        free_s = end_s
    return [(own, windows_s[cubesats == who]) for who, own in enumerate(mbps)]


@pytest.mark.parametrize("seed", range(6))
def test_the_least_served_gets_as_much_as_any_schedule_gives(seed):
    rates, acquisition, _ = random_case(seed)

    def advance(slots, who, rate):
        return (*slots[:who], slots[who] + bool(rate), *slots[who + 1 :])

    best = max(map(min, every_schedule(rates, acquisition, advance, (0,) * len(rates))))
    least_s = min(np.diff(own_s).sum() for _, own_s in scheduled(rates, acquisition, Mission()))
    assert least_s >= 0.98 * best * SLOT_S


@pytest.mark.parametrize("seed", range(100, 106))
def test_as_much_is_sent_as_any_schedule_sends(seed):
    rates, acquisition, rng = random_case(seed)
    rates, made, capacity = rates[:3], int(rng.integers(1, 3)), int(rng.choice([2, 5, 9, 99]))

    def advance(state, who, rate):
        stores = [stored + made for stored in state[1:]]
        sent = min(rate, stores[who])
        stores[who] -= sent
        return (state[0] + sent, *(min(stored, capacity) for stored in stores))

    best_gb = max(every_schedule(rates, acquisition, advance, (0,) * (len(rates) + 1)))[0]
    mission = Mission(data_gb_per_day=made * 86400 / SLOT_S, storage_gb=capacity)
    sent_gb = sum(
        store_of(mission).drained_by(mbps.only_within(own_s))[0].sent_gigabytes
        for mbps, own_s in scheduled(rates, acquisition, mission)
    )
    assert sent_gb >= 0.98 * best_gb


def test_time_that_fairness_leaves_is_filled_at_the_best_rate():
    rates = np.array([[4] * SLOTS, [0] * 6 + [8] * 10 + [0] * 2, [4] * 2 + [0] * 16])
    times_s = [np.diff(own_s).sum() for _, own_s in scheduled(rates, 0, Mission())]
    assert times_s == pytest.approx([600, 1000, 200], abs=0.01)


def test_with_no_data_a_cubesat_in_view_is_never_left_for_long():
    # For equal time in all, the first would get its own 20 days and the second all of the rest.
    edges_s = 86400.0 * np.array([0, 20, 40])
    mbps = [StepFunction(edges_s, np.array(own)).without_repeats() for own in ([9, 9], [0, 9])]
    windows_s, cubesats = best_windows(mbps, 30, Mission())
    assert longest_gap_between_s(windows_s[cubesats == 0], edges_s[-1]) < 2 * 86400
    assert np.diff(windows_s[cubesats == 1]).sum() > 0.995 * 20 * 86400
    assert (windows_s[1:, 0] - windows_s[:-1, 1] >= 30 - 1e-6).all()


def test_spare_capacity_keeps_the_latency_low():
    mission, all_day = (
        Mission(data_gb_per_day=20),
        StepFunction(np.array([0, 86400]), np.array([900])),
    )
    windows_s, cubesats = best_windows([all_day] * 3, 30, mission)
    for who in range(3):
        store, _ = store_of(mission).drained_by(all_day.only_within(windows_s[cubesats == who]))
        # Read one after another, the last would wait 16 h.
        assert store.max_latency_h < 0.2


def read_in_turn_gb(closable, acquisition_s, mission, step_s=2.0):
    """What is lost, and the fullest store, when each in view is read in turn until it is empty."""
    time_s = np.arange(step_s / 2, closable[0].edges_s[-1], step_s)
    drains_gb = np.column_stack([own.at(time_s) for own in closable]) * step_s / 8e3
    made_gb, count = mission.data_gb_per_day * step_s / 86400, len(closable)
    stored_gb, lost_gb, fullest_gb, who, ready_s = np.zeros(count), 0, 0, count - 1, np.inf
    for now_s, drain_gb in zip(time_s, drains_gb, strict=True):
        stored_gb += made_gb
        if not drain_gb[who]:
            ready_s = np.inf
        elif now_s > ready_s:
            stored_gb[who] = max(stored_gb[who] - drain_gb[who], 0)
        if drain_gb.any() and (ready_s == np.inf or not stored_gb[who]):
            after = next(n % count for n in range(who + 1, 3 * count) if drain_gb[n % count])
            if after != who or ready_s == np.inf:
                who, ready_s = after, now_s + acquisition_s
        lost_gb += np.maximum(stored_gb - mission.storage_gb, 0).sum()
        stored_gb = np.minimum(stored_gb, mission.storage_gb)
        fullest_gb = max(fullest_gb, stored_gb.max())
    return lost_gb, fullest_gb


@pytest.mark.parametrize("seed", range(8))
def test_no_more_is_lost_than_by_reading_each_in_turn(seed):
    rng = np.random.default_rng(seed)
    count, acquisition_s = rng.integers(3, 13), rng.choice([10, 60, 120])
    # Three passes, which each CubeSat enters a little after the one ahead of it.
    starts_s, lag_s = 8000 + 20_000 * np.arange(3), rng.uniform(0, 400)
    passes_s = np.column_stack([starts_s, starts_s + rng.uniform(1500, 5000, 3)]).ravel()
    closable = [
        StepFunction(np.array([0, *passes_s + lag_s * place, 60_000]), np.array([0, 900] * 3 + [0]))
        for place in range(count)
    ]
    daily_gb = rng.uniform(20, 120)
    mission = Mission(data_gb_per_day=daily_gb, storage_gb=daily_gb * rng.uniform(0.2, 0.3))
    windows_s, cubesats = best_windows(closable, acquisition_s, mission)
    lost_gb = sum(
        store_of(mission).drained_by(own.only_within(windows_s[cubesats == who]))[0].lost_gigabytes
        for who, own in enumerate(closable)
    )
    assert lost_gb <= read_in_turn_gb(closable, acquisition_s, mission)[0] + 1e-6


def test_a_small_store_is_visited_as_often_as_it_needs():
    year = StepFunction(np.array([0, 3.15e7]), np.array([900]))
    # The usual number of visits would come round only every 2.6 h, when 2.2 GB has been made.
    mission = Mission(data_gb_per_day=20, storage_gb=1.5)
    windows_s, cubesats = best_windows([year] * 3, 30, mission)
    store, _ = store_of(mission).drained_by(year.only_within(windows_s[cubesats == 2]))
    assert store.lost_gigabytes == 0


def steady(mbps, days):
    return StepFunction(np.array([0, days * 86400.0]), np.array([float(mbps)]))


def test_the_interrogator_serves_the_cubesat_whose_radio_does_not():
    """Each makes 80 Mbit/s, and the link of 100 can keep up with only one of them."""
    mission, link = Mission(data_gb_per_day=864, storage_gb=20), steady(100, 1)
    radios_mbps = [steady(85, 1), steady(0, 1)]

    def lost_gb(known_mbps):
        windows_s, cubesats = best_windows([link] * 2, 30, mission, known_mbps)
        drains = (link.only_within(windows_s[cubesats == n]) + radios_mbps[n] for n in (0, 1))
        return sum(store_of(mission).drained_by(drain)[0].lost_gigabytes for drain in drains)

    assert lost_gb(radios_mbps) == 0
    assert lost_gb(()) > 100


@pytest.mark.parametrize("radio_mbps", [80, 79.99, 200])
def test_a_cubesat_whose_radio_keeps_up_is_still_visited_about_once_a_day(radio_mbps):
    radios_mbps = [steady(radio_mbps, 10)] * 2
    mission = Mission(data_gb_per_day=864)
    windows_s, cubesats = best_windows([steady(1000, 10)] * 2, 30, mission, radios_mbps)
    for who in (0, 1):
        assert 0.9 < longest_gap_between_s(windows_s[cubesats == who], 864_000) / 86400 < 1.1
