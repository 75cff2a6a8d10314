"""The link's rows of the table of requirements."""

from engine.advice.verdict.requirements import SATURATION_MISSED, RequirementRow
from engine.advice.verdict.tolerance_text import rss_remark
from engine.analysis.budget import Budget
from engine.analysis.limits import Assessment
from engine.analysis.resources import Resources
from engine.link.link import System
from engine.metrics.criteria import limit_of
from engine.metrics.rate_rules import rule_of
from engine.scenario.sections import Requirement


def link_rows(
    system: System,
    limits: Requirement,
    assessment: Assessment,
    budget: Budget,
    resources: Resources,
) -> tuple[RequirementRow, ...]:
    """Return the rows of a link that has been assessed. With retransmission, BER has no row."""
    rule = rule_of(system)
    binding = budget.binding(rule.criteria)
    # The field of view puts a floor under the outage, and tolerances act on the binding margin.
    # The other caution is about decoding.
    row_of = {"hidden_outage_floor": "outage", "tolerances_exceed_margin": binding}
    cautioned = {row_of.get(code, rule.criteria[0]) for code in assessment.cautions}
    rows = [
        RequirementRow(
            name,
            float(limit_of(system, name)[0]),
            getattr(assessment, name),
            budget.spare_db(name),
            "dB",
            assessment.meets(name),
            remark=rss_remark(assessment.rss_spare_db) if name == binding else "",
            has_caution=name in cautioned,
        )
        for name in rule.criteria
    ]
    for name, limit, used, unit in (
        ("power", limits.max_cubesat_power_w, resources.cubesat_power_w, "W"),
        ("volume", limits.max_volume_u, resources.volume_u, "U"),
    ):
        is_met = name not in assessment.failures
        # A use that exceeds its limit only by rounding counts as meeting it.
        spare = max(limit - used, 0.0) if is_met else limit - used
        rows.append(RequirementRow(name, limit, used, spare, unit, is_met))
    return tuple(rows) if assessment.meets("saturation") else (*rows, SATURATION_MISSED)
