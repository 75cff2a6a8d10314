"""The views of the link budget and its tolerances, which the Overview and the report share."""

from dashboard.components.budget_cells import (
    cost_fractions,
    line_cells,
    shown_columns,
    tolerance_cells,
)
from dashboard.components.templates import render
from dashboard.components.view import PLOTTED_RANGES, Context, View
from dashboard.figures.budget import margin_steps, waterfall
from engine.advice.case import budget_at
from engine.advice.summaries.tolerances import (
    chance_text,
    costliest_text,
    extremes_text,
    rss_text,
    tolerance_notices,
)
from engine.analysis.assumptions import assumption_steps
from engine.analysis.chance import BUILDS, chance_of_passing
from engine.analysis.tolerance_effects import tolerances_exceed_margin
from engine.scenario.design import design_range_km

CHANCE = "chance"
"""The job that finds the chance of passing."""


def _control_table(context: Context) -> str:
    scenario = context.scenario
    return render(
        "budget",
        range_km=design_range_km(scenario),
        columns=shown_columns(scenario),
        rows=line_cells(scenario),
    )


def _tolerances(context: Context) -> str:
    scenario = context.scenario
    if not scenario.tolerances:
        return render("tolerances", rows=[])
    rows = tolerance_cells(scenario)
    return render(
        "tolerances",
        rows=rows,
        bars=cost_fractions(rows),
        lead=rss_text(scenario),
        is_short=tolerances_exceed_margin(scenario),
        details=[*extremes_text(scenario), *costliest_text(scenario)],
        warnings=[one for one in tolerance_notices(scenario) if one.severity == "notice"],
    )


def _chance(context: Context) -> str:
    if not context.scenario.tolerances:
        return ""
    chance = chance_of_passing(context.scenario, context.progress) if context.job else None
    return render("chance", text=chance and chance_text(chance), builds=BUILDS)


TOLERANCES = View(
    "tolerances",
    "Tolerances",
    "",
    _tolerances,
    at_range=True,
    uses=("tolerances",),
    controls="tolerances",
    is_chart=False,
    wide=True,
)
CHANCE_OF_PASSING = View(
    "chance",
    "Chance of passing",
    "",
    _chance,
    CHANCE,
    at_range=True,
    uses=("tolerances", "simulation.seed"),
    ignores=lambda _: PLOTTED_RANGES,
    controls="chance",
    is_chart=False,
    wide=True,
)
CONTROL_TABLE = View(
    "budget",
    "Design control table",
    "The gains and losses sum to the mean power received in the on state.",
    _control_table,
    at_range=True,
    uses=("tolerances",),
    is_chart=False,
)
WATERFALL = View(
    "waterfall",
    "From laser to detector",
    "This is the nominal budget. Each bar starts where the one above it ends.",
    lambda context: waterfall(budget_at(context.scenario)),
    at_range=True,
)
ASSUMPTIONS = View(
    "assumptions",
    "From the paper's assumptions to this scenario",
    "The bars show the margin left as each effect is added, with its change in brackets.",
    lambda context: margin_steps(assumption_steps(context.scenario)),
    at_range=True,
    wide=True,
)
