"""What the link is, whether it closes, and where its decibels go."""

from dashboard.components.budget_views import (
    ASSUMPTIONS,
    CHANCE_OF_PASSING,
    CONTROL_TABLE,
    TOLERANCES,
    WATERFALL,
)
from dashboard.components.form import reset_by, spec_of
from dashboard.components.remedy_views import LINK_REMEDIES, MISSION_REMEDIES
from dashboard.components.shared_views import metric_view
from dashboard.components.templates import render
from dashboard.components.view import Context, Group, Page, View
from engine.analysis.derived import derived
from engine.analysis.geometry import aberration_at_design_range_urad
from engine.scenario.presets import PRESETS


def _diagram(context: Context) -> str:
    scenario = context.scenario
    aberration_urad = aberration_at_design_range_urad(scenario)
    return render("diagram", s=scenario, derived=derived(scenario), aberration_urad=aberration_urad)


_DIAGRAM = View("diagram", "The link", "", _diagram, at_range=True, is_chart=False)
_EXAMPLES = View(
    "examples",
    "",
    "",
    lambda _: render("examples", presets=PRESETS, reset_by=reset_by, spec_of=spec_of),
    is_chart=False,
    wide=True,
)

PAGE = Page(
    "Overview",
    (
        Group("What should I change?", (MISSION_REMEDIES, LINK_REMEDIES)),
        Group(
            "How far does it reach?", (_DIAGRAM, *map(metric_view, ("air_bits", "ber", "outage")))
        ),
        Group(
            "Where does the power go, and how sure is the margin?",
            (TOLERANCES, CHANCE_OF_PASSING, CONTROL_TABLE, WATERFALL),
        ),
        Group("What do the ideal assumptions hide?", (ASSUMPTIONS,)),
        Group("Examples to start from", (_EXAMPLES,)),
    ),
)
