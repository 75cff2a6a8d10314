"""What to change so that a mission passes. Every offer has passed the full study of its life.

First come the changes without which nothing can pass: hardware within the CubeSat's budgets, and an
orbit that lasts. Next each lever finds its least change on top of those. Finally, if contact is
lost or nothing has passed, the levers are tried again from the change that came nearest.
"""

from collections.abc import Iterator
from typing import NamedTuple

from engine.advice.notices.notice import km_text
from engine.advice.remedies.change import Change, step_of
from engine.advice.remedies.cost import cost_text, unusual_text
from engine.advice.remedies.levers import FORMATION, Levers
from engine.advice.remedies.link import Remedy, failing_link_remedies, link_fails
from engine.advice.remedies.orbit_changes import higher
from engine.advice.remedies.trials import OutOfTrials, Trial, Trials
from engine.advice.verdict.life_text import keeping_text, optical
from engine.advice.verdict.mission_limits import worst_latency_s
from engine.advice.verdict.requirements import failure_names_text
from engine.mission.orbits.station_keeping import delta_v_over_life_m_s
from engine.mission.studies.flown_moments import farthest_flown_km
from engine.mission.studies.outlook import outlook_of
from engine.numerics.progress import Progress, portion, silent
from engine.scenario.design import design_range_km
from engine.scenario.labels import gigabytes_text, listed, time_span_text
from engine.scenario.redesign import redesigned, with_tolerances_moved
from engine.scenario.scenario import Scenario

MOST_TRIALS = 60
_LINK_REMEDIES_TRIED = 3
# A change that fails is built on only if it mends a failure, or carries this much more.
_WORTH_BUILDING_ON = 1.1


class MissionRemedy(NamedTuple):
    """A change with which the mission passes, alone and with whatever its link then needs."""

    for_mission: Remedy
    for_both: Remedy
    """The same, unless the link would fail at its design range and a further step mends that."""
    outcome: str
    """Sentences on how the mission then fares, and on that further step."""


def _outcome_text(trial: Trial) -> str:
    outlook = outlook_of(trial.scenario)
    delay = "worst latency" if trial.scenario.mission.data_gb_per_day else "longest gap"
    opening = "Contact is then unbroken"
    if delay_s := worst_latency_s(outlook.cubesats):
        opening = f"The {delay} is then {time_span_text(delay_s)}"
    return (
        f"{opening}, and the {optical(trial.scenario, 'link')} could carry "
        f"{gigabytes_text(outlook.gigabytes_per_day)} a day."
    )


class MissionSearch:
    """One search for remedies. Raises ScenarioError if the orbits cannot be flown for the life."""

    def __init__(
        self, scenario: Scenario, most_trials: int = MOST_TRIALS, progress: Progress = silent
    ) -> None:
        self._scenario, self._progress = scenario, progress
        self.trials = Trials(scenario, most_trials)
        # A remedy that is found must be completed even if the search has no trials left.
        self._checks = Trials(scenario, most_trials * _LINK_REMEDIES_TRIED)
        self.is_cut_short = False
        """Whether it ran out of trials."""

    def _foundations(self) -> Iterator[Trial]:
        """Yield the ways to mend what no lever can: a budget that is exceeded, or a re-entry."""
        unchanged, changes = self.trials.unchanged, [Change()]
        if unchanged.judgement.overused:
            remedies = failing_link_remedies(self._scenario)[:_LINK_REMEDIES_TRIED]
            changes = [Change().then(step_of(remedy)) for remedy in remedies]
        if "life" in unchanged.failures:
            changes = [change.then(higher(self._scenario)[0]) for change in changes]
        yield from filter(None, map(self.trials.run, changes))

    def _pulled(self, base: Trial, progress: Progress, is_last: bool) -> Iterator[Trial]:
        levers = Levers(self.trials, base).in_order()
        if is_last:
            # A formation replaces the orbits, so it gains nothing from an earlier change to them.
            del levers[FORMATION]
        for index, (name, lever) in enumerate(levers.items()):
            progress(index / len(levers), f"trying {name}")
            if trial := lever():
                yield trial

    def improvements(self) -> list[Trial]:
        """Return the changes that fail but do better than none, with the fewest failures first."""
        base = self.trials.unchanged
        better = [
            trial
            for trial in self.trials.made
            if set(trial.failures) < set(base.failures)
            or trial.gigabytes_per_day > _WORTH_BUILDING_ON * base.gigabytes_per_day
        ]
        failing = (trial for trial in better if trial.failures)
        return sorted(failing, key=lambda one: ("contact" in one.failures, len(one.failures)))

    def _passing(self) -> Iterator[Trial]:
        foundations = list(self._foundations())
        yield from (trial for trial in foundations if not trial.failures)
        if not foundations or not all(trial.failures for trial in foundations):
            return
        base, found = foundations[0], []
        for trial in self._pulled(base, portion(self._progress, 0, 2), is_last=False):
            found.append(trial)
            yield trial
        # A formation mends lost contact too, but is not always to be had.
        is_mended = any("contacts.lead_km" not in trial.change.values for trial in found)
        if found and (is_mended or "contact" not in base.failures):
            return
        if nearest := [trial for trial in self.improvements() if trial is not base]:
            yield from self._pulled(nearest[0], portion(self._progress, 1, 2), is_last=True)

    def _unusual_text(self, trial: Trial) -> list[str]:
        # A design range that is set only to hold it where it was is no change.
        moved = [key for key in trial.change.values if not key.startswith("range.")]
        return list(unusual_text(self._scenario, trial.scenario, moved))

    def _remedy(self, trial: Trial) -> Remedy:
        change, outlook = trial.change, outlook_of(trial.scenario)
        costs = [step.cost for step in change.steps]
        if outlook.delta_v_m_s != delta_v_over_life_m_s(self._scenario):
            costs += keeping_text(trial.scenario, outlook)
        # A step from the link's remedies has already said whether it is unusual.
        costs += [text for text in self._unusual_text(trial) if text not in " ".join(costs)]
        return Remedy(
            with_tolerances_moved(self._scenario, change.values),
            {key: value for step in change.steps for key, value in step.unrounded.items()},
            change.label,
            listed([step.before for step in change.steps]),
            " ".join(filter(None, costs)),
            self.trials.unchanged.failures,
        )

    def _with_link_mended(self, trial: Trial) -> tuple[Trial, str]:
        """Return the trial with a step that makes its link pass too, and a sentence on that."""
        range_km = design_range_km(trial.scenario)
        remedies = failing_link_remedies(trial.scenario)
        for remedy in remedies[:_LINK_REMEDIES_TRIED]:
            step = step_of(remedy)
            if remedy.unrounded.keys() & trial.change.values.keys():
                # It takes an earlier step further, so its cost counts from the user's own value.
                changed = redesigned(trial.scenario, remedy.values)
                step = step._replace(cost=cost_text(self._scenario, changed, remedy.unrounded))
            if both := self._checks.passing(trial.change.then(step)):
                needs = f"{failure_names_text(remedy.cures)} at {range_km:g} km"
                text = f"{remedy.label} is for the link's {needs}."
                if (farthest_km := farthest_flown_km(both.scenario)) < range_km:
                    text += (
                        f" The two stay within {km_text(farthest_km)} km, so you may prefer to "
                        "shorten the design range."
                    )
                return both, text
        if link_fails(trial.scenario):
            return trial, f"The link still fails at its design range of {range_km:g} km."
        return trial, ""

    def _offer(self, trial: Trial) -> MissionRemedy:
        both, on_link = self._with_link_mended(trial)
        for_mission = self._remedy(trial)
        for_both = for_mission if both is trial else self._remedy(both)
        return MissionRemedy(for_mission, for_both, f"{_outcome_text(both)} {on_link}".strip())

    def remedies(self) -> Iterator[MissionRemedy]:
        """Yield each remedy as it is found, except that those which are unusual come last."""
        if not self.trials.unchanged.failures:
            return
        seen, unusual = set(), []
        try:
            for trial in self._passing():
                if trial.scenario in seen:
                    continue
                seen.add(trial.scenario)
                if self._unusual_text(trial):
                    unusual.append(trial)
                else:
                    yield self._offer(trial)
        except OutOfTrials:
            self.is_cut_short = True
        yield from map(self._offer, unusual)
