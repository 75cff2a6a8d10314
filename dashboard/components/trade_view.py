"""The view of a trade: the whole mission at each value of the swept input."""

from dashboard.components.mission_views import VERDICT_KEYS, next_step
from dashboard.components.view import PLOTTED_RANGES, Context, View
from dashboard.figures import chart
from dashboard.figures.chart import Figure
from dashboard.figures.trade import trade
from engine.results.mission_sweep import sweep_mission
from engine.scenario.study_settings import MAX_SWEEP_VALUES

TRADE = "trade"
"""The job that flies the mission at each value."""


def _trade(context: Context) -> Figure:
    scenario, settings = context.scenario, context.scenario.sweep
    if step := next_step(scenario):
        return chart.empty(step)
    if not context.job:
        return chart.empty("Press Run mission sweep, to study the whole life at each value.")
    sweep = sweep_mission(
        scenario, settings.key, settings.values, MAX_SWEEP_VALUES, context.progress
    )
    if sweep.notices:
        return chart.empty(sweep.notices[0].message)
    return trade(sweep)


MISSION_TRADE = View(
    "trade",
    "The mission against the swept input",
    "The whole life is studied at each value. Click a mark in the lowest panel to use it.",
    _trade,
    TRADE,
    at_range=True,
    uses=("sweep", *VERDICT_KEYS),
    # It sets the swept input itself, so it stays on show when one of its values is taken.
    ignores=lambda scenario: ("name", *PLOTTED_RANGES, "contacts.hours", scenario.sweep.key),
    wide=True,
)
