"""A change to a scenario, as a few steps that each know their own words and cost."""

from typing import Any, NamedTuple

from engine.advice.remedies.link import Remedy
from engine.scenario.labels import lower_first, upper_first


class Step(NamedTuple):
    """Some keys to set, which go together."""

    phrase: str
    values: dict[str, Any]
    """None unsets a key."""
    before: str
    """What the step replaces, in a few words."""
    cost: str
    """A sentence, or nothing if the cost is known only once the mission has been studied."""
    unrounded: dict[str, float] = {}  # noqa: RUF012 (a tuple's default, which is never changed)


def step_of(remedy: Remedy) -> Step:
    """Return a remedy for the link as a step."""
    phrase = lower_first(remedy.label)
    return Step(phrase, remedy.values, remedy.before, remedy.cost, remedy.unrounded)


class Change(NamedTuple):
    """Steps that are taken together. With none, it leaves the scenario as it is."""

    steps: tuple[Step, ...] = ()

    def then(self, *steps: Step) -> "Change":
        """Return this change with more steps, less any earlier one that they wholly replace."""
        replaced = {key for step in steps for key in step.values}
        kept = (step for step in self.steps if not replaced.issuperset(step.values))
        return Change((*kept, *steps))

    @property
    def values(self) -> dict[str, Any]:
        """Return all the keys to set."""
        return {key: value for step in self.steps for key, value in step.values.items()}

    @property
    def label(self) -> str:
        """Return the steps in one line."""
        *firsts, last = (step.phrase for step in self.steps)
        return upper_first(", ".join([*firsts, f"and {last}"]) if firsts else last)
