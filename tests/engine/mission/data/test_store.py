"""The store against a queue of small packets, and what must hold on any mission."""

from collections import deque

import numpy as np
import pytest

import engine
from engine.mission.data.store import store_of
from engine.mission.step_function import StepFunction
from engine.results.contacts import plan_contacts
from engine.scenario import keys
from engine.scenario.mission_settings import Mission
from tests.support.missions import paper


def drained(rate_mbps, settings):
    return store_of(settings).drained_by(rate_mbps)


def packet_queue(rate_mbps, made_gb_s, capacity_gb, step_s=0.25):
    """Sent, lost, the peak, and the mean and greatest age in hours."""
    queue, stored, lost, peak, sent = deque(), 0.0, 0.0, 0.0, []
    for time_s in np.arange(0, rate_mbps.edges_s[-1], step_s):
        room = rate_mbps.values[rate_mbps.edges_s.searchsorted(time_s, "right") - 1] / 8e3 * step_s
        taken = min(made_gb_s * step_s, capacity_gb - stored + room)
        lost, stored = lost + made_gb_s * step_s - taken, stored + taken
        queue.append([taken, time_s])
        while queue and room > 1e-12:
            size = min(queue[0][0], room)
            sent.append((size, time_s - queue[0][1]))
            queue[0][0], room, stored = queue[0][0] - size, room - size, stored - size
            if queue[0][0] < 1e-12:
                queue.popleft()
        peak = max(peak, stored)
    sizes, ages_s = np.array(sent).T
    return (
        sizes.sum(),
        lost,
        peak,
        sizes @ ages_s / sizes.sum() / 3600,
        ages_s[sizes > 1e-9].max() / 3600,
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_store_matches_a_queue_of_packets(seed):
    rng = np.random.default_rng(seed)
    edges_s = np.append(0, rng.integers(20, 300, 14).cumsum()).astype(float)
    rate_mbps = StepFunction(edges_s, rng.choice([0, 0, 100, 400, 1600], 14).astype(float))
    settings = Mission(data_gb_per_day=rng.uniform(1500, 4000), storage_gb=[None, 4][seed % 2])
    found, _ = drained(rate_mbps, settings)
    truth = packet_queue(rate_mbps, settings.data_gb_per_day / 86400, settings.storage_gb or np.inf)
    amounts = found.sent_gigabytes, found.lost_gigabytes, found.peak_stored_gigabytes
    assert amounts == pytest.approx(truth[:3], abs=1e-6)
    assert (found.mean_latency_h, found.max_latency_h) == pytest.approx(truth[3:], abs=1 / 3600)


def random_mission(seed):
    rng = np.random.default_rng(seed)
    low_km = rng.uniform(380, 600)
    return paper(
        {
            "orbit.cubesat_altitude_km": low_km,
            "orbit.interrogator_altitude_km": low_km + rng.choice([0, 30, 150, 350]),
            "orbit.plane_separation_deg": rng.choice([0, 1, 4]),
            "interrogator.power_w": rng.uniform(1, 8),
            "modulator.rate_halvings": int(rng.integers(2)),
            "contacts.sun_synchronous": bool(rng.integers(2)),
            "contacts.lead_km": rng.uniform(-300, 500),
            "contacts.acquisition_s": rng.choice([0, 30, 200]),
            "contacts.hours": rng.uniform(5, 40),
            "mission.data_gb_per_day": 10 ** rng.uniform(1, 4),
            "mission.storage_gb": 10 ** rng.uniform(0, 3),
        }
    )


@pytest.mark.parametrize("seed", range(8))
def test_what_holds_on_any_mission(seed):
    scenario = random_mission(seed)
    plan = plan_contacts(scenario)
    store, carried_gb = plan.storage, plan.totals.delivered_gigabytes
    made_gb = scenario.mission.data_gb_per_day * scenario.contacts.hours / 24
    assert carried_gb > 0
    assert store.sent_gigabytes + store.lost_gigabytes + store.left_gigabytes == pytest.approx(
        made_gb
    )
    assert store.sent_gigabytes <= carried_gb * (1 + 1e-9)
    assert store.left_gigabytes <= store.peak_stored_gigabytes <= scenario.mission.storage_gb
    assert sum(plan.seconds_by_state().values()) == pytest.approx(
        scenario.contacts.hours * 3600, abs=1
    )

    def lost_gb(storage_gb):
        settings = scenario.mission.model_copy(update={"storage_gb": storage_gb})
        return drained(plan.rate_mbps, settings)[0].lost_gigabytes

    enough_gb = store.lossless_storage_gigabytes
    assert lost_gb(enough_gb) == 0
    assert lost_gb(0.99 * enough_gb) > 0 or enough_gb == 0

    def carried_with(key, more):
        changed = scenario.with_values({key: keys.value_at(scenario, key) + more})
        return plan_contacts(changed).totals.delivered_gigabytes

    assert carried_with("modulator.rate_halvings", 1) >= carried_gb * (1 - 1e-9)
    assert carried_with("contacts.acquisition_s", 45) <= carried_gb * (1 + 1e-9)


def test_a_store_that_never_sends_has_no_latency():
    found, _ = drained(
        StepFunction(np.array([0, 86400.0]), np.zeros(1)), Mission(data_gb_per_day=5, storage_gb=2)
    )
    assert (found.sent_gigabytes, found.lost_gigabytes, found.mean_latency_h) == (
        0,
        pytest.approx(3),
        None,
    )


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        *[
            ("storage_gb", typed, gb)
            for typed, gb in (("1 TB", 1000), ("500MB", 0.5), ("8 Gbit", 1))
        ],
        *[("storage_gb", "32 GiB", 34.359738368), ("storage_gb", "2 gbytes", 2)],
        *[("data_gb_per_day", typed, 20) for typed in ("20 GB", "20 GB/d", "140 GB per week")],
        *[
            ("data_gb_per_day", typed, 21.6)
            for typed in ("2 Mbps", "2 Mb/s", "2 Mbit/s", "0.9 GB/h")
        ],
    ],
)
def test_amounts_of_data_as_typed(key, typed, value):
    assert getattr(paper({f"mission.{key}": typed}).mission, key) == pytest.approx(value)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("32 gb", "bits or bytes"),
        ("32 Gb", "bits or bytes"),
        ("3 GB/s", "wrong kind"),
        ("3 W", "wrong kind"),
    ],
)
def test_an_unclear_amount_of_storage_is_refused(typed, words):
    with pytest.raises(engine.ScenarioError, match=words):
        paper({"mission.storage_gb": typed})
