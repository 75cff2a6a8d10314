"""Schedules for invented fleets, against a search of every schedule on a grid of slots."""

import numpy as np
import pytest

from engine.mission.history import History
from engine.mission.schedule.best import best_schedule
from engine.mission.schedule.visits import Service
from engine.mission.storage import storage_of
from engine.numerics.progress import silent
from engine.scenario.mission_settings import Mission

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
    states = {(who, 0, start) for who in range(len(rates))}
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


def scheduled(rates, acquisition, mission):
    edges_s = SLOT_S * np.arange(SLOTS + 1)
    mbps = [History(edges_s, UNIT_MBPS * own).without_repeats() for own in rates]
    windows_s, cubesats = best_schedule(Service(mbps, acquisition * SLOT_S, mission), silent)
    free_s = 0
    for (start_s, end_s), who in zip(windows_s, cubesats, strict=True):
        turn_s = start_s - acquisition * SLOT_S if start_s else 0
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
        storage_of(mbps.only_within(own_s), mission)[0].sent_gigabytes
        for mbps, own_s in scheduled(rates, acquisition, mission)
    )
    assert sent_gb >= 0.98 * best_gb


def test_time_that_fairness_leaves_is_filled_at_the_best_rate():
    rates = np.array([[4] * SLOTS, [0] * 6 + [8] * 10 + [0] * 2, [4] * 2 + [0] * 16])
    times_s = [np.diff(own_s).sum() for _, own_s in scheduled(rates, 0, Mission())]
    assert times_s == pytest.approx([600, 1000, 200], abs=0.01)


def test_spare_capacity_keeps_the_latency_low():
    mission, all_day = Mission(data_gb_per_day=20), History(np.array([0, 86400]), np.array([900]))
    windows_s, cubesats = best_schedule(Service([all_day] * 3, 30, mission), silent)
    for who in range(3):
        store, _ = storage_of(all_day.only_within(windows_s[cubesats == who]), mission)
        # Read one after another, the last would wait 16 h.
        assert store.max_latency_h < 0.2
