"""What holds for any plan: a link, a mission, a radio or a fleet, with or without tolerances."""

import re
from itertools import islice

import numpy as np
import pytest

import engine
from engine.advice.judge import judge
from engine.advice.remedies.search import RemedySearch
from engine.scenario.keys import value_at
from tests.support.scenarios import planned

SEEDS = range(12)
POWER = "interrogator.power_w"


def passes_by_the_json(scenario):
    study = engine.contacts if scenario.mission.is_stated else engine.evaluate
    return study(scenario).to_dict()["passes"]


def stricter(scenario, rng):
    """Yield the scenario with each of its limits tightened in turn."""
    for key, unset in {
        "requirement.max_outage": None,
        "requirement.max_cubesat_power_w": None,
        "requirement.max_volume_u": None,
        "mission.storage_gb": 300,
        "mission.max_latency_h": 200,
        "mission.max_wait_days": 30,
    }.items():
        yield scenario.with_values({key: (value_at(scenario, key) or unset) * rng.uniform(0.5, 1)})
    yield scenario.with_values(
        {"requirement.margin_db": scenario.requirement.margin_db + rng.random()}
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_every_remedy_passes_and_nothing_stricter_or_longer_mends_a_failure(seed):
    scenario = planned(seed)
    search = RemedySearch(scenario)
    verdict, remedies = search.verdict, list(islice(search.remedies(), 3))
    assert bool(remedies) == (not verdict.passes)
    assert all(passes_by_the_json(scenario.with_values(remedy.values)) for remedy in remedies)
    # A full stop ends each reason, and none stands inside it.
    assert all(re.fullmatch(r"[A-Z](?:(?!\. ).)*\.", one) for one in verdict.reasons.values())
    if not verdict.passes:
        longer = scenario.with_values({"mission.years": 1.1})
        assert set(verdict.failures) <= set(judge(longer).failures)
        for one in stricter(scenario, np.random.default_rng(seed)):
            assert not judge(one, mission=scenario.mission.is_stated).passes


@pytest.mark.parametrize("seed", range(8))
def test_an_optimum_is_feasible_exactly_when_its_whole_verdict_passes(seed):
    scenario = planned(seed)
    goal = ({"minimize": POWER}, {"maximize": "reach"}, {"minimize": "cubesat-power"})[seed % 3]
    vary = f"{POWER}=0.5:6" if seed % 3 < 2 else "retroreflector.diameter_cm=7:10"
    best = engine.optimize(scenario, vary=vary, **goal)
    assert best.feasible == passes_by_the_json(scenario.with_values(best.values))
    assert best.feasible or not judge(scenario).passes
