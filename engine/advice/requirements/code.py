"""The code, which must be one that can exist with the stated overhead and FEC limit."""

from engine.advice.case import Case
from engine.advice.model import Measure, Requirement, RequirementRow
from engine.advice.rounding import round_down, round_up
from engine.analysis.limits import is_fec_beyond_capacity, least_fec_overhead


class Code(Requirement):
    """The FEC overhead, against the least that Shannon's bound allows."""

    name, label, notice_code = "code", "Code", "fec_beyond_capacity"
    is_of_link, is_shown_if_met = True, False

    def applies(self, case: Case) -> bool:
        return not case.is_radio_alone

    def limit(self, case: Case) -> float:
        return least_fec_overhead(case.design.requirement)

    def measure(self, case: Case) -> Measure:
        limits = case.design.requirement
        spare, is_met = limits.fec_overhead - self.limit(case), not is_fec_beyond_capacity(limits)
        return Measure(limits.fec_overhead, spare, is_met, "The figures are the FEC overhead")

    def why_missed(self, case: Case, row: RequirementRow) -> str:
        limits = case.design.requirement
        return (
            f"No code with an overhead of {limits.fec_overhead:g} can correct a BER of "
            f"{limits.fec_ber:g}, which needs an overhead of at least "
            f"{round_up(self.limit(case)):g}."
        )

    def limit_text(self, limit: float | None) -> str:
        return f"≥ {round_up(limit or 0):g}"

    def figure_texts(self, row: RequirementRow) -> tuple[str, str]:
        return f"{row.achieved:g}", f"{round_down(row.margin or 0):+g}"
