"""The search for remedies. It takes what the levers propose, and offers only what the judge passes.

Failures are mended one goal at a time. For each of the goal's levers, the least change that mends
it is found, and the search goes on from there with whatever still fails. The first such change is
completed in every way that can be found, and each of the others in one way. So the list has the
alternatives for every failure, without all of their combinations.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from engine.advice.findings.idealisations import IDEALISATIONS, UNLIMITED_FIELD
from engine.advice.model import Remedy, Verdict
from engine.advice.remedies.goals import Goal, next_goal
from engine.advice.remedies.lever import Ladder, Steps
from engine.advice.remedies.radio_levers import keeps_stations, with_one_radio_step
from engine.advice.remedies.words import (
    described,
    exceeds_strongest_laser,
    label_text,
    unusual_texts,
)
from engine.advice.summaries.altitudes import openings_text
from engine.advice.trials import Trials, distance_from_passing, least
from engine.mission.studies.lifetimes import altitude_band_km
from engine.numerics.progress import Progress, silent
from engine.scenario.design import design_range_km
from engine.scenario.errors import ScenarioError
from engine.scenario.labels import counted
from engine.scenario.redesign import redesigned, with_tolerances_moved
from engine.scenario.scenario import Scenario

MOST_TRIALS = 80
# One change can undo another, so a remedy may mend no more than this many goals in turn.
_MOST_GOALS = 6
_PROGRESS_AS_IT_IS, _PROGRESS_A_TRIAL = 0.25, 0.07


class _OutOfTrials(Exception):
    """The search has asked the judge as often as it may."""


class _Trial(NamedTuple):
    steps: Steps
    verdict: Verdict

    @property
    def caution_codes(self) -> set[str]:
        return {caution.code for caution in self.verdict.cautions}


def _followed_by(steps: Steps, more: Steps) -> Steps:
    """Return the steps with more of them. One that is taken further gives way to its successor."""
    for new in more:
        before = next((old.before for old in steps if old.values.keys() == new.values.keys()), "")
        kept = (old for old in steps if not old.values.keys() <= new.values.keys())
        steps = (*kept, new._replace(before=before or new.before))
    return steps


class RemedySearch:
    """One search. `mission` is as for the judge."""

    def __init__(
        self,
        scenario: Scenario,
        mission: bool | None = None,
        most_trials: int = MOST_TRIALS,
        progress: Progress = silent,
    ) -> None:
        self._scenario, self.most_trials = scenario, most_trials
        self._judge = Trials(scenario, progress, _PROGRESS_A_TRIAL, mission)
        self.verdict = self._judge.verdict_on(scenario, "judging it as it is", _PROGRESS_AS_IT_IS)
        self.trials = self._found = 0
        self.is_cut_short = False
        """Whether it ran out of trials."""
        self._nearest = _Trial((), self.verdict)

    def _values(self, steps: Steps) -> dict[str, Any]:
        """Return the keys that these steps set, and those that keep the ranges as they were."""
        scenario, values = self._scenario, {k: v for step in steps for k, v in step.values.items()}
        if any(key.endswith("altitude_km") for key in values):
            # Plotted ranges that were set for the old orbits may not suit the new.
            values |= {
                f"range.{end}": None for end in ("start_km", "stop_km") if dict(scenario.range)[end]
            }
            changed, range_km = redesigned(scenario, values), design_range_km(scenario)
            # An unset design range follows the orbits, which would change what is required. Only a
            # formation may move it, since the two then never fly at any other range.
            is_formation = changed.contacts.interrogator_keeps == "formation"
            if design_range_km(changed) != range_km and not is_formation:
                values["range.design_km"] = range_km
        return with_tolerances_moved(scenario, values)

    def _judged(self, steps: Steps, remark: str = "") -> _Trial | None:
        """Return the trial of these steps, or None if they drop a station or cannot be flown."""
        try:
            changed = self._scenario.with_values(self._values(steps))
            if not keeps_stations(self._scenario, changed):
                return None
            steps = with_one_radio_step(self._scenario, steps, changed)
            return _Trial(steps, self._judge.verdict_on(changed, remark).decided())
        except ScenarioError:
            return None

    def _mending(self, base: _Trial, more: Steps, goal: Goal, name: str) -> _Trial | None:
        """Return the trial of further steps, if they mend the goal and bring no new caution."""
        if self.trials >= self.most_trials:
            raise _OutOfTrials
        self.trials += 1
        trial = self._judged(_followed_by(base.steps, more), f"trying {name}")
        if trial is None or not trial.caution_codes <= base.caution_codes:
            return None
        self._nearest = min(
            self._nearest, trial, key=lambda one: distance_from_passing(one.verdict)
        )
        return None if goal.is_missed(trial.verdict) else trial

    def _least(self, base: _Trial, ladder: Ladder, goal: Goal, name: str) -> _Trial | None:
        return least(ladder, lambda steps: self._mending(base, steps, goal, name))

    def _passing(self, base: _Trial, goals_left: int) -> Iterator[_Trial]:
        """Yield the trials that pass and that start with the base's steps."""
        if base.verdict.passes:
            yield base
            return
        if not goals_left or (goal := next_goal(base.verdict)) is None:
            return
        most_ways: int | None = None
        for lever in goal.levers:
            for ladder in lever.ladders(base.verdict.case):
                if (trial := self._least(base, ladder, goal, lever.name)) is None:
                    continue
                is_completed = False
                for passing in islice(self._passing(trial, goals_left - 1), most_ways):
                    is_completed, most_ways = True, 1
                    yield passing
                # If other failures are left as they were, this lever's next ladders would only
                # lead to the same further steps.
                leaves_others = not set(base.verdict.failures).isdisjoint(trial.verdict.failures)
                is_enough = leaves_others if lever.offers_each else is_completed
                if is_enough:
                    break

    def _pruned(self, trial: _Trial) -> _Trial:
        """Return the trial without any step that the others have made needless."""
        for step in trial.steps if trial.steps[1:] else ():
            without = self._judged(tuple(one for one in trial.steps if one is not step))
            if without and without.verdict.passes and without.caution_codes <= trial.caution_codes:
                trial = without
        return trial

    def _start(self) -> _Trial | None:
        """Return the scenario if it fails. One that passes on an unlimited field loses that."""
        unchanged = _Trial((), self.verdict)
        if self.verdict.missed and not self.verdict.error:
            return unchanged
        if not self.verdict.passes or UNLIMITED_FIELD not in unchanged.caution_codes:
            return None
        ideal = IDEALISATIONS[UNLIMITED_FIELD]
        start = self._judged((Remedy(ideal.values, {}, "the real field of view", ideal.name),))
        self._nearest = start or unchanged
        return start

    def _trials_to_offer(self) -> Iterator[_Trial]:
        """Yield each different remedy as it is found, except that the unusual ones come last."""
        start, seen, unusual = self._start(), set(), []
        try:
            for trial in map(self._pruned, self._passing(start, _MOST_GOALS) if start else ()):
                changed_keys = frozenset(key for step in trial.steps for key in step.values)
                if changed_keys in seen:
                    continue
                seen.add(changed_keys)
                if any(unusual_texts(self._scenario, trial.steps)):
                    unusual.append(trial)
                else:
                    yield trial
        except _OutOfTrials:
            self.is_cut_short = True
        yield from sorted(
            unusual, key=lambda one: exceeds_strongest_laser(self._scenario, one.steps)
        )

    def remedies(self) -> Iterator[Remedy]:
        """Yield the remedies, with those that a planner would try first at the start."""
        for trial in self._trials_to_offer():
            self._found += 1
            yield described(
                self._values(trial.steps), self.verdict, trial.steps, trial.verdict.case
            )

    @property
    def message(self) -> str:
        """Return what the remedies that were found achieve, or what limits the design."""
        verdict, nearest = self.verdict, self._nearest
        every = f"every limit at {verdict.case.range_km:g} km"
        if verdict.case.has_mission:
            every = "every requirement of the link and its mission"
        stopped = (
            f" The search stopped after {counted(self.trials, 'trial')}."
            if self.is_cut_short
            else ""
        )
        if verdict.error:
            return f"No change can be tried, because the mission cannot be judged. {verdict.error}"
        if self._found:
            which = "Any one of these changes" if self._found > 1 else "This change"
            real = " with the real field of view" if verdict.passes else ""
            return f"{which} meets {every}{real}.{stopped}"
        if nearest.verdict.passes:
            return f"It meets {every}, so nothing needs to change."
        limited = "The design is limited by"
        if nearest.steps:
            label = label_text(self._scenario, nearest.steps, nearest.verdict.case)
            limited = f"The best change tried was “{label}”, which still fails on"
        scenario = verdict.case.scenario
        has_no_band = {"life", "disposal"} & {*verdict.failures} and not altitude_band_km(scenario)
        return (
            f"No change was found that meets {every}.{stopped} {limited} "
            f"{nearest.verdict.failures_text}. {nearest.verdict.reasons_text} "
            f"{openings_text(scenario) if has_no_band else ''}"
        ).strip()
