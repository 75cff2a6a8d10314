"""Trying changes to a mission, each by the full study of its life, up to a set number of times."""

from typing import NamedTuple

from engine.advice.remedies.change import Change, Step
from engine.advice.remedies.orbits import is_only_on_paper
from engine.advice.verdict.mission_limits import Judgement, judge_mission
from engine.mission.studies.gaps import ENDING_DAYS
from engine.mission.studies.outlook import outlook_of
from engine.physics.sun import DAY_S
from engine.scenario.design import design_range_km
from engine.scenario.errors import ScenarioError
from engine.scenario.labels import gigabytes_text
from engine.scenario.redesign import redesigned
from engine.scenario.scenario import Scenario


class OutOfTrials(Exception):
    """The search has made as many studies as it may."""


class Trial(NamedTuple):
    """A change, the scenario that it leads to, and how that mission fares."""

    change: Change
    scenario: Scenario
    judgement: Judgement
    gigabytes_per_day: float

    @property
    def failures(self) -> tuple[str, ...]:
        """Return the requirements that are still missed."""
        return self.judgement.failures


def _storage_step(trial: Trial) -> Step | None:
    """Return the step to the storage that loses nothing, if a full store is a cause of failure."""
    old_gb, new_gb = trial.scenario.mission.storage_gb, trial.judgement.enough_storage_gb
    if "data" not in trial.failures or old_gb is None or new_gb is None or new_gb <= old_gb:
        return None
    key, store = "mission.storage_gb", outlook_of(trial.scenario).storage
    least_gb = min(store.lossless_storage_gigabytes, new_gb) if store else new_gb
    return Step(
        f"{gigabytes_text(new_gb)} of storage",
        {key: new_gb},
        gigabytes_text(old_gb),
        f"The CubeSat needs {gigabytes_text(new_gb - old_gb)} more memory.",
        {key: least_gb},
    )


class Trials:
    """The studies that one search has made. The same change is never studied twice."""

    def __init__(self, scenario: Scenario, most: int) -> None:
        self.scenario, self._most = scenario, most
        self._by_scenario: dict[Scenario, Trial | None] = {}
        self.unchanged = self._studied(Change(), scenario)

    def __len__(self) -> int:
        return len(self._by_scenario)

    @property
    def made(self) -> list[Trial]:
        """Return the trials so far, without those that could not be flown."""
        return [trial for trial in self._by_scenario.values() if trial]

    @staticmethod
    def _studied(change: Change, scenario: Scenario) -> Trial:
        judgement = judge_mission(scenario)
        return Trial(change, scenario, judgement, outlook_of(scenario).gigabytes_per_day)

    def _with_design_range_held(self, change: Change) -> Change:
        """An unset design range follows the orbits, which would change what is required.

        Only a formation may move it, since the two never fly at any other range.
        """
        range_km, changed = design_range_km(self.scenario), redesigned(self.scenario, change.values)
        is_new_formation = changed.usual_range_km != self.scenario.usual_range_km
        if is_new_formation or design_range_km(changed) == range_km:
            return change
        *firsts, last = change.steps
        return Change((*firsts, last._replace(values=last.values | {"range.design_km": range_km})))

    def _if_sound(self, change: Change, changed: Scenario) -> Trial | None:
        """Return the trial of a change, or None if it would pass only on paper."""
        if is_only_on_paper(change, changed):
            return None
        trial, outlook = self._studied(change, changed), outlook_of(changed)
        # Planes that part for months come round again, but that is no remedy for lost contact.
        has_long_gap = outlook.longest_cubesat_gap_s > ENDING_DAYS * DAY_S
        is_parted = has_long_gap and outlook.worst_gap.cause == "planes"
        mends_contact = "contact" in self.unchanged.failures and "contact" not in trial.failures
        return None if is_parted and mends_contact else trial

    def run(self, change: Change) -> Trial | None:
        """Return the trial of a change, or None if it cannot be flown. Raises OutOfTrials."""
        try:
            change = self._with_design_range_held(change)
            changed = redesigned(self.scenario, change.values)
            if changed == self.scenario:
                return self.unchanged
            if changed not in self._by_scenario:
                if len(self) >= self._most:
                    raise OutOfTrials
                # A study that raises an error still counts as a trial.
                self._by_scenario[changed] = None
                self._by_scenario[changed] = self._if_sound(change, changed)
        except ScenarioError:
            return None
        return self._by_scenario[changed]

    def passing(self, change: Change, most_storage_gb: float = 0) -> Trial | None:
        """Return the trial of a change if it passes.

        If all that it lacks is storage, that is added to the change, up to the amount given.
        """
        trial = self.run(change)
        if trial and trial.failures == ("data",) and (step := _storage_step(trial)):
            is_allowed = step.values["mission.storage_gb"] <= most_storage_gb
            trial = self.run(trial.change.then(step)) if is_allowed else None
        return trial if trial and not trial.failures else None
