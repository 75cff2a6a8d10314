"""The names by which results tell the CubeSats of a fleet apart."""

from collections import Counter

from engine.mission.orbits.element_orbit import chosen_sets, object_label
from engine.scenario.distinct_names import distinct_names
from engine.scenario.scenario import Scenario


def cubesat_names(scenario: Scenario) -> list[str]:
    """Return a distinct name for each CubeSat, adding a number where two would be the same."""
    cubesats = chosen_sets(scenario)[:-1]
    if not cubesats:
        count = scenario.fleet.count
        return [f"CubeSat {n}" for n in range(1, count + 1)] if count > 1 else ["CubeSat"]
    uses = Counter(one.name for one in cubesats)
    names = [
        one.name if one.name and uses[one.name] == 1 else object_label(one) for one in cubesats
    ]
    return distinct_names(names, "CubeSat")
