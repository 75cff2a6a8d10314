"""The BER and the outage, which must be within their limits at the design range.

Both are judged with the required margin taken off. With tolerances, the row's margin must also
cover the root sum of squares (RSS) of what each tolerance could cost it.
"""

import math

import numpy as np

from engine.advice.case import Case
from engine.advice.findings.optics import miss_text
from engine.advice.model import Measure, Requirement, RequirementRow
from engine.advice.rounding import margin_text, probability_text, round_up
from engine.advice.summaries.tolerances import input_names_text
from engine.analysis.limits import modulator_miss_probability
from engine.analysis.saturation import is_lost_to_saturation
from engine.analysis.tolerance_effects import rss_margins_db, tolerance_costs_db
from engine.link.link import Link
from engine.metrics.criteria import criteria_met, limit_of
from engine.metrics.performance import Criterion
from engine.metrics.rate_rules import outage_limit, rule_of
from engine.numerics.arrays import TINY_TO_SQUARE, Array, Indices, Mask
from engine.numerics.safe_end import last_step_met
from engine.scenario.sections import POWER_W

_STEP_DB = 0.01
# With a leak the margin rises ever more slowly with the laser, and has settled this far up.
_MOST_EXTRA_FOR_LEAK_DB = 60
_LEAK_LIMITS = "the noise of the laser's leak into the receiver grows as fast as the signal"


class LinkLimit(Requirement):
    """The limit on the BER, or the one on the outage."""

    unit, is_of_link = "dB", True

    def __init__(self, criterion: Criterion, label: str) -> None:
        self.name = self._criterion = criterion
        self.label = label

    def applies(self, case: Case) -> bool:
        """With retransmission, the BER has no limit."""
        return not case.is_radio_alone and self.name in rule_of(case.figures.link.system).criteria

    def limit(self, case: Case) -> float:
        return float(limit_of(case.figures.link.system, self._criterion)[0])

    def measure(self, case: Case) -> Measure:
        figures, required_db = case.figures, case.design.requirement.margin_db
        is_met, spare_db = figures.met[self._criterion][0], figures.budget.spare_db(self._criterion)
        remark = note = ""
        if case.design.tolerances and spare_db is not None:
            remark = (
                f"The margin allows for the tolerances. Without them it is {margin_text(spare_db)}"
            )
            rss_db = rss_margins_db(case.design)[self._criterion]
            spare_db = None if rss_db is None else rss_db - required_db
            is_met = is_met and spare_db is not None and spare_db >= 0
        if required_db and spare_db is not None:
            note = f"{'beyond' if is_met else 'after'} the {required_db:g} dB required"
        return Measure(float(figures.metrics[self.name][0]), spare_db, bool(is_met), remark, note)

    def why_missed(self, case: Case, row: RequirementRow) -> str:
        link, at = case.figures.link, f"{case.range_km:g} km"
        if (nominal_db := case.figures.budget.spare_db(self._criterion)) is None:
            cause = _why_power_cannot_help(case, self._criterion)
            return f"No laser power is enough at {at}, because {cause}."
        if case.design.tolerances:
            return self._why_with_tolerances(case, row)
        if (more_db := _more_laser_db(link, self._criterion, -nominal_db)) is None:
            return f"No laser power is enough at {at}, because {_LEAK_LIMITS}."
        power_w = round_up(float(link.system.transmitter.power_w[0]) * 10 ** (more_db / 10))
        beyond = f", over the {POWER_W[1]:g} W that can be set" if power_w > POWER_W[1] else ""
        if is_lost_to_saturation(case.design, link.with_laser_scaled(10 ** (more_db / 10))):
            beyond += ", but that would saturate the detector"
        return (
            f"At {at} the signal is too weak for the limit on {self.failure_name}, and it needs "
            f"{more_db:.2f} dB more laser power ({power_w:g} W{beyond})."
        )

    def _why_with_tolerances(self, case: Case, row: RequirementRow) -> str:
        costs_db = tolerance_costs_db(case.design, [self._criterion])
        if row.margin is None:
            names = input_names_text([key for key in costs_db if math.isinf(costs_db[key])], "or")
            return f"No laser power is enough once the {names} is at its worse extreme."
        costliest = list(costs_db)[:1]
        most = f", mostly through the {input_names_text(costliest)}" if costliest else ""
        return (
            f"With the tolerances, the signal at {case.range_km:g} km is "
            f"{round_up(-row.margin, places=2):.2f} dB too weak for the limit on "
            f"{self.failure_name}{most}."
        )

    def limit_text(self, limit: float | None) -> str:
        return f"≤ {probability_text(limit or 0, digits=12)}"

    def figure_texts(self, row: RequirementRow) -> tuple[str, str]:
        return probability_text(row.achieved or 0, row.required), margin_text(row.margin)


def _why_power_cannot_help(case: Case, criterion: Criterion) -> str:
    design, system = case.design, case.figures.link.system
    if system.modulator.open_fraction[0] <= TINY_TO_SQUARE:
        return "the gaps between the pixels stop all the light at a fill factor of 0.25 or less"
    has_real_field = case.has_reflector and not design.modulator.unlimited_field
    # A bit sent while the field is missed is still guessed right half the time.
    allowed = 2 * design.requirement.fec_ber if criterion == "ber" else outage_limit(design)
    if has_real_field and modulator_miss_probability(design) > allowed:
        return miss_text(design)
    cause = "fades or the laser's own noise outweigh the contrast between on and off"
    is_threshold_fixed = criterion == "ber" and not system.tracks_fades[0]
    return f"{cause}, for a threshold that does not track them" if is_threshold_fixed else cause


def _more_laser_db(link: Link, criterion: Criterion, lacking_db: float) -> float | None:
    """Return the laser power to add, rounded up, or None if no amount is enough.

    The noise of a leak grows with the laser, so it then takes more than the margin that is lacking.
    """
    least_db = round_up(lacking_db, places=2)
    if not link.noise.leak_w[0]:
        return least_db

    # The steps count a loss, as they do for a margin, so more power is a negative number of them.
    def meets(steps: Array, rows: Indices) -> Mask:
        gain_db = np.minimum(-steps * _STEP_DB, least_db + _MOST_EXTRA_FOR_LEAK_DB)
        return criteria_met(link.take(rows).with_laser_scaled(10 ** (gain_db / 10)))[1][criterion]

    (steps,) = last_step_met(meets, np.array([-least_db / _STEP_DB]))
    return None if np.isnan(steps) else max(round(float(-steps * _STEP_DB), 2), least_db)
