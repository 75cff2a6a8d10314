"""The CubeSat's power and volume, which must be within their limits in the worst build.

A modulator is held to the power limit by what it draws while it is on. A radio or a laser terminal
draws far more for far less time, so it is held to its mean draw over its busiest day.
"""

from collections.abc import Callable
from contextlib import suppress

from engine.advice.case import Case
from engine.advice.model import Measure, Requirement, RequirementRow
from engine.advice.rounding import power_text, round_down, significant, volume_text
from engine.analysis.resources import Resources, resources_of, within, worst_resources
from engine.scenario.errors import ScenarioError

_WORST_BUILD, _BUSIEST_DAY = "This is the worst build", "This is the mean over the busiest day"
_QUALIFIERS = {_WORST_BUILD: " in its worst build", _BUSIEST_DAY: " on average on its busiest day"}


def _resources(case: Case) -> Resources:
    if case.has_reflector:
        return worst_resources(case.design)
    return resources_of(case.design, case.terminal) if case.terminal else Resources(0, 0, 0)


def _busiest_day_w(case: Case) -> float | None:
    """Return the mean draw of all the links, or None if it is not needed or cannot be known."""
    scenario, optical_w = case.scenario, _resources(case).cubesat_power_w
    is_needed = case.terminal or (scenario.radio.is_flown and case.has_mission)
    if is_needed and scenario.mission.data_gb_per_day:
        with suppress(ScenarioError):
            return max(
                optical_w * one.optical_duty + scenario.radio.power_w * one.radio_duty
                for one in case.cubesats
            )
    return None


class _Resource(Requirement):
    is_of_link = True
    verb: str
    use_text: Callable[[float, float | None], str]

    def _amount_text(self, number: str) -> str:
        return f"{number}U" if self.unit == "U" else f"{number} {self.unit}"

    def _measured(self, case: Case, used: float, remark: str) -> Measure:
        limit = self.limit(case) or 0
        is_met = within(used, limit)
        # A use that exceeds its limit only by rounding counts as meeting it.
        spare = max(limit - used, 0.0) if is_met else limit - used
        return Measure(used, spare, is_met, remark)

    def why_missed(self, case: Case, row: RequirementRow) -> str:
        used = self.figure_texts(row)[0] + _QUALIFIERS.get(row.remark, "")
        limit = self._amount_text(f"{row.required:.12g}")
        return f"{self.verb} {used}, which is over its limit of {limit}."

    def limit_text(self, limit: float | None) -> str:
        return f"≤ {self._amount_text(f'{limit:.12g}')}"

    def figure_texts(self, row: RequirementRow) -> tuple[str, str]:
        used = self.use_text(row.achieved or 0, row.required)
        if row.margin is None:
            return used, "not judged"
        spare = self._amount_text(significant(abs(round_down(row.margin, 3)), 3))
        return used, f"{'-' if row.margin < 0 else '+'}{spare}"


class Power(_Resource):
    """The electrical power that the CubeSat's links draw."""

    name, label, unit, notice_code = "power", "CubeSat power", "W", "over_power"
    verb, use_text = "The CubeSat draws", staticmethod(power_text)

    def limit(self, case: Case) -> float:
        return case.design.requirement.max_cubesat_power_w

    def measure(self, case: Case) -> Measure:
        radio, on_w, mean_w = (
            case.scenario.radio,
            _resources(case).cubesat_power_w,
            _busiest_day_w(case),
        )
        if mean_w is not None and (mean_w > on_w or not case.has_reflector):
            return self._measured(case, mean_w, _BUSIEST_DAY)
        unjudged = "while it sends, which is judged only in a mission that makes data"
        if not case.has_reflector:
            draw_w = on_w if case.terminal else radio.power_w
            return Measure(draw_w, None, True, f"It draws this {unjudged}")
        remark = f"The radio draws {radio.power_w:g} W {unjudged}" if radio.is_flown else ""
        if mean_w is not None:
            mean = power_text(mean_w, self.limit(case))
            remark = f"With the radio, the mean draw over the busiest day is {mean}"
        is_worse = on_w > resources_of(case.design).cubesat_power_w
        return self._measured(case, on_w, _WORST_BUILD if is_worse else remark)


class Volume(_Resource):
    """The room that the reflector or the terminal takes."""

    name, label, unit, notice_code = "volume", "Volume", "U", "over_volume"
    verb, use_text = "The terminal takes", staticmethod(volume_text)

    def applies(self, case: Case) -> bool:
        return not case.is_radio_alone

    def limit(self, case: Case) -> float:
        return case.design.requirement.max_volume_u

    def measure(self, case: Case) -> Measure:
        volume_u = _resources(case).volume_u
        is_worse = volume_u > resources_of(case.design, case.terminal).volume_u
        return self._measured(case, volume_u, _WORST_BUILD if is_worse else "")
