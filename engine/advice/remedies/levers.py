"""The ways to make a mission pass. Each finds its least change, on top of one already made."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.advice.remedies import orbit_changes
from engine.advice.remedies.change import Change, Step, step_of
from engine.advice.remedies.cost import cost_text
from engine.advice.remedies.link import failing_link_remedies
from engine.advice.remedies.radio_changes import faster_kinds, radio_step, station_sets
from engine.advice.remedies.trials import Trial, Trials
from engine.advice.rounding import round_up
from engine.advice.verdict.mission_limits import judge
from engine.metrics.rate import data_rate_mbps
from engine.mission.studies.terminal_outlook import perfect_optics_totals
from engine.scenario.acquisition import SEARCH_BEAM
from engine.scenario.design import design_specs
from engine.scenario.labels import exact_label, rate_text
from engine.scenario.mission_settings import HOUR_S
from engine.scenario.redesign import redesigned
from engine.scenario.scenario import Scenario

_POWER, _HALVINGS, _FIELD = (
    "interrogator.power_w",
    "modulator.rate_halvings",
    "receiver.half_fov_urad",
)
# The least laser power is found to within this ratio.
_POWER_PRECISION = 1.05
_LINK_REMEDIES_TRIED = 2
FORMATION = "a formation"


@dataclass
class Levers:
    """The changes that can follow `base`. Each method returns a trial that passes, or None."""

    trials: Trials
    base: Trial
    storage_alone_gb: float = math.inf
    """The storage that is enough with no other change, once that is known."""

    @property
    def _scenario(self) -> Scenario:
        return self.base.scenario

    def _passing(self, *steps: Step) -> Trial | None:
        """Storage is added if need be, unless that would be enough without these steps."""
        most_gb = math.inf if math.isinf(self.storage_alone_gb) else 0
        return self.trials.passing(self.base.change.then(*steps), most_gb)

    def _first_orbits(self, changes: Iterable[Change]) -> Trial | None:
        """Other orbits that need more storage too are worthwhile if they at least halve it."""
        if not self._scenario.contacts.is_designed:
            return None
        for change in changes:
            both = self.base.change.then(*change.steps)
            if trial := self.trials.passing(both, self.storage_alone_gb / 2):
                return trial
        return None

    def _first(self, steps: Iterable[Step]) -> Trial | None:
        return next(filter(None, map(self._passing, steps)), None)

    def _least(self, steps: Sequence[Step]) -> Trial | None:
        """Return the first of these ever larger steps that passes, found by bisection."""
        if not steps or (best := self._passing(steps[-1])) is None:
            return None
        fails, passes = -1, len(steps) - 1
        while passes - fails > 1:
            middle = (fails + passes) // 2
            if trial := self._passing(steps[middle]):
                best, passes = trial, middle
            else:
                fails = middle
        return best

    @cached_property
    def _failures_with_perfect_optics(self) -> tuple[str, ...]:
        return judge(self._scenario, [perfect_optics_totals(self._scenario)]).failures

    def _optics_can_help(self) -> bool:
        """Return whether a link with no limits would pass, which spares many hopeless trials."""
        perfect = self._failures_with_perfect_optics
        return not perfect or (perfect == ("data",) and math.isinf(self.storage_alone_gb))

    def storage(self) -> Trial | None:
        """Try the storage that loses nothing."""
        if trial := self.trials.passing(self.base.change, math.inf):
            self.storage_alone_gb = trial.scenario.mission.storage_gb or 0
        return trial

    def station_keeping(self) -> Trial | None:
        """Try an interrogator that follows the CubeSat."""
        return self._first_orbits(orbit_changes.station_keeping(self._scenario))

    def one_plane(self) -> Trial | None:
        """Try orbits whose planes keep together."""
        return self._first_orbits(orbit_changes.one_plane(self._scenario))

    def search_beam(self) -> Trial | None:
        """Try the best search beam, and then a receiver whose field of view allows a wider one."""
        scenario = self._scenario
        if not scenario.acquisition.searches or not self._optics_can_help():
            return None
        best, steps = {}, []
        if beam_urad := scenario.acquisition.divergence_urad:
            best, before = {SEARCH_BEAM: None}, exact_label(SEARCH_BEAM, beam_urad)
            cost = "The interrogator needs zoom optics or a beacon."
            steps.append(Step("the search beam that finds the CubeSat soonest", best, before, cost))
        old_urad = scenario.receiver.half_fov_urad
        for new_urad in (round_up(3 * old_urad, 2), round_up(10 * old_urad, 2)):
            phrase = f"a wider search beam, with a receiver field of view of {new_urad:g} µrad"
            cost = (
                "It needs zoom optics or a beacon, and a larger detector that sees more sunlight."
            )
            before = exact_label(_FIELD, old_urad)
            steps.append(Step(phrase, best | {_FIELD: new_urad}, before, cost, {_FIELD: new_urad}))
        return self._first(steps)

    def _power_step(self, power_w: float) -> Step:
        scenario, values = self._scenario, {_POWER: power_w}
        cost = cost_text(scenario, redesigned(scenario, values), values)
        before = exact_label(_POWER, scenario.interrogator.power_w)
        return Step(f"laser power {exact_label(_POWER, power_w)}", values, before, cost, values)

    def laser_power(self) -> Trial | None:
        """Try up to the most that is usual, and then up to ten times that or the present power."""
        if not self._optics_can_help():
            return None
        old_w, spec = self._scenario.interrogator.power_w, design_specs()[_POWER]
        usual_w = max(*spec.usual, old_w)
        for low_w, high_w in ((old_w, usual_w), (usual_w, min(10 * usual_w, spec.high))):
            count = math.ceil(math.log(high_w / low_w, _POWER_PRECISION))
            powers_w = {
                min(round_up(low_w * _POWER_PRECISION ** (n + 1), 2), high_w) for n in range(count)
            }
            if trial := self._least([self._power_step(power_w) for power_w in sorted(powers_w)]):
                return trial
        return None

    def _halvings_step(self, count: int) -> Step:
        slowest = rate_text(data_rate_mbps(self._scenario) / 2**count)
        return Step(
            f"{count} rate halving{'s' if count > 1 else ''}",
            {_HALVINGS: count},
            f"{self._scenario.modulator.rate_halvings or 'no'} halvings",
            f"Both ends must change rate, down to {slowest}, which makes them harder to build.",
            {_HALVINGS: count},
        )

    def rate_steps(self) -> Trial | None:
        """Try slower rate steps, up to the most that is usual, or else two more."""
        if not self._optics_can_help():
            return None
        old, spec = self._scenario.modulator.rate_halvings, design_specs()[_HALVINGS]
        most = int(min(max(*spec.usual, old + 2), spec.high))
        return self._least([self._halvings_step(count) for count in range(old + 1, most + 1)])

    def link(self) -> Trial | None:
        """Try the first remedies for the link, if it fails too. They can lift an outage floor."""
        remedies = failing_link_remedies(self._scenario)
        others = [one for one in remedies if set(one.unrounded) != {_POWER}]
        if not others or not self._optics_can_help():
            return None
        return self._first(map(step_of, others[:_LINK_REMEDIES_TRIED]))

    def _wants_radio(self) -> bool:
        """A radio would hide the loss of the optical link, so it is not offered for that."""
        return set(self.base.failures) <= {"data", "latency"}

    def more_stations(self) -> Trial | None:
        """Try the radio that is flown with more ground stations."""
        if not self._scenario.radio.is_flown or not self._wants_radio():
            return None
        steps = [radio_step(self._scenario, None, added) for added in station_sets(self._scenario)]
        return self._least([step for step in steps if step.values])

    def radio(self) -> Trial | None:
        """Try the fewest stations with the fastest radio, and then the slowest radio with those."""
        scenario = self._scenario
        if not self._wants_radio() or not (kinds := faster_kinds(scenario)):
            return None
        for added in station_sets(scenario):
            if trial := self._least([radio_step(scenario, kind, added) for kind in kinds]):
                return trial
        return None

    def sooner_revisit(self) -> Trial | None:
        """Try an interrogator that is higher, and so meets the CubeSat more often."""
        if "latency" not in self.base.failures:
            return None
        limit_s = HOUR_S * (self._scenario.mission.max_latency_h or 0)
        return self._first_orbits(orbit_changes.sooner_revisits(self._scenario, limit_s))

    def formation(self) -> Trial | None:
        """Try a formation. It is kept even where drag is ignored, since drag would break it up."""
        is_kept = self._scenario.contacts.nodal_drift
        return self._first_orbits(orbit_changes.formations(self._scenario, is_kept))

    def in_order(self) -> dict[str, Callable[[], Trial | None]]:
        """Return each lever by what it tries, in the order that a planner would try them."""
        return {
            "more storage": self.storage,
            "station keeping": self.station_keeping,
            "orbits in one plane": self.one_plane,
            "a search beam": self.search_beam,
            "more laser power": self.laser_power,
            "rate steps": self.rate_steps,
            "better optics": self.link,
            "more ground stations": self.more_stations,
            "a radio": self.radio,
            "a higher interrogator": self.sooner_revisit,
            FORMATION: self.formation,
        }
