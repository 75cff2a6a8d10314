"""The craft of a mission: which there are, their roles, their names and any element sets."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from engine.mission.orbits.element_orbit import is_same_object, object_label
from engine.scenario.distinct_names import distinct_names
from engine.scenario.errors import Fault, ScenarioError
from engine.scenario.mission_settings import ElementSet
from engine.scenario.scenario import Scenario

_T = TypeVar("_T", covariant=True)
_U = TypeVar("_U")


@dataclass(frozen=True)
class Craft(Generic[_T]):
    """One thing for each craft, such as its orbit, by the craft's role."""

    cubesats: Sequence[_T]
    interrogators: Sequence[_T]

    def __iter__(self) -> Iterator[_T]:
        return iter((*self.cubesats, *self.interrogators))

    def map(self, function: Callable[[_T], _U]) -> "Craft[_U]":
        """Return what the function gives for each craft, with the same roles."""
        return Craft([*map(function, self.cubesats)], [*map(function, self.interrogators)])

    @property
    def pair_count(self) -> int:
        """Return the number of pairs of a CubeSat and an interrogator."""
        return len(self.cubesats) * len(self.interrogators)


class ChosenSet(NamedTuple):
    """An element set, and the scenario's key that holds it."""

    key: str
    elements: ElementSet


def _listed(
    first_key: str, first: ElementSet | None, others_key: str, others: Sequence[ElementSet]
) -> list[ChosenSet]:
    numbered = [ChosenSet(f"{others_key}.{n}", one) for n, one in enumerate(others, 1)]
    return [ChosenSet(first_key, first), *numbered] if first else numbered


def sets_so_far(scenario: Scenario) -> Craft[ChosenSet]:
    """Return the sets that have been chosen, even if the choice is not yet whole."""
    contacts, fleet, relay = scenario.contacts, scenario.fleet, scenario.relay
    return Craft(
        _listed("contacts.cubesat", contacts.cubesat, "fleet.others", fleet.others),
        _listed("contacts.interrogator", contacts.interrogator, "relay.others", relay.others),
    )


def elements_so_far(scenario: Scenario) -> Craft[ElementSet]:
    """Return the same sets, without their keys."""
    return sets_so_far(scenario).map(lambda one: one.elements)


def _check_different(sets: Craft[ChosenSet]) -> None:
    ordered = list(sets)
    for number, (key, elements) in enumerate(ordered):
        same = next((one for one in ordered[:number] if is_same_object(one[1], elements)), None)
        if same is None:
            continue
        problem = "is an interrogator twice. Remove one."
        if number < len(sets.cubesats):
            problem = "is in the fleet twice. Remove one."
        elif same in sets.cubesats:
            problem = "is the CubeSat too. Choose two different objects."
        raise ScenarioError(Fault(key, f"{object_label(same.elements)} {problem}"))


def chosen_sets(scenario: Scenario) -> Craft[ChosenSet] | None:
    """Return every craft's element set, or None for designed orbits.

    Raises ScenarioError if a role has no set, or an object is chosen twice.
    """
    if not list(sets := sets_so_far(scenario)):
        return None
    for role in ("cubesat", "interrogator"):
        if getattr(scenario.contacts, role) is None:
            cause = "choose its element set too, or clear the other one to use circular orbits."
            raise ScenarioError(Fault(f"contacts.{role}", cause))
    _check_different(sets)
    return sets


def _numbered(role: str, count: int) -> list[str]:
    return [f"{role} {number}" for number in range(1, count + 1)] if count > 1 else [role]


def _named(role: str, sets: Sequence[ChosenSet]) -> list[str]:
    uses = Counter(one.name for _, one in sets)
    names = [one.name if one.name and uses[one.name] == 1 else object_label(one) for _, one in sets]
    return distinct_names(names, role)


def craft_names(scenario: Scenario) -> Craft[str]:
    """Return a distinct name for each craft of a role. Raises ScenarioError as `chosen_sets`."""
    if sets := chosen_sets(scenario):
        return Craft(_named("CubeSat", sets.cubesats), _named("Interrogator", sets.interrogators))
    return Craft(
        _numbered("CubeSat", scenario.fleet.count), _numbered("Interrogator", scenario.relay.count)
    )


def pair_years(scenario: Scenario) -> float:
    """Return the CubeSats times the interrogators times the years, which sets a flight's cost."""
    return craft_names(scenario).pair_count * scenario.mission.years
