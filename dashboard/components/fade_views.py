"""The views of fades in time. Those from Rice's formula draw at once; simulated ones need a job."""

from collections.abc import Callable
from typing import Any

from dashboard.components.templates import render
from dashboard.components.view import PLOTTED_RANGES, Context, View, shared
from dashboard.figures import chart
from dashboard.figures import fades as figures
from dashboard.figures.chart import Figure
from engine import Scenario
from engine.advice.summaries.fades import fading_text, length_text
from engine.results.fades import TimeSimulation, design_fading, fading_by_range, simulate_in_time
from engine.scenario.design import design_range_km

TIME_SIMULATION = "time-simulation"
_NEEDS_JOB = "To find the interleaver that these fades need, press Simulate fades."
_simulation = shared(simulate_in_time)


def _in_words(context: Context) -> str:
    scenario = context.scenario
    text = fading_text(design_fading(scenario), scenario.requirement.margin_db)
    return render("fading", text=text, range_km=design_range_km(scenario), s=scenario)


def _simulated(
    view_id: str,
    title: str,
    reading: str,
    show: Callable[[Scenario, TimeSimulation], Figure | str],
    **view_options: Any,
) -> View:
    """Return a view that passes the time simulation to `show`. All such views share one run."""

    def draw(context: Context) -> Figure | str:
        scenario = context.scenario
        if not context.job:
            # One line offers the job for all of these views.
            return chart.empty(_NEEDS_JOB) if view_options.get("controls") else ""
        return show(scenario, _simulation(scenario, progress=context.progress))

    return View(
        view_id,
        title,
        reading,
        draw,
        TIME_SIMULATION,
        at_range=True,
        uses=("simulation.trials", "simulation.seed"),
        ignores=lambda _: ("name", *PLOTTED_RANGES),
        **view_options,
    )


def _answer(scenario: Scenario, simulation: TimeSimulation) -> str:
    return render(
        "interleaver",
        s=scenario,
        simulation=simulation,
        always_in_outage=design_fading(scenario).always_in_outage,
        simulated=length_text(simulation.fades.simulated_s),
    )


IN_WORDS = View("fading", "", "", _in_words, at_range=True, is_chart=False, wide=True)
BY_FORMULA = (
    IN_WORDS,
    View(
        "fade-rate",
        "How often fades come",
        "Rice's formula gives the rate for each pointing error. Any required margin is taken off.",
        lambda context: figures.rate_by_range(*fading_by_range(context.scenario)),
    ),
    View(
        "fade-length",
        "Mean length of a fade",
        "Any required margin is taken off. Many short fades can hide a few long ones.",
        lambda context: figures.length_by_range(*fading_by_range(context.scenario)),
    ),
)
BY_SIMULATION = (
    _simulated("interleaver", "", "", _answer, controls="fades", is_chart=False, wide=True),
    _simulated(
        "failing-blocks",
        "Failing blocks against interleaver depth",
        "A block fails when its mean error ratio, with a tracking threshold, exceeds the FEC "
        "limit.",
        lambda scenario, simulation: figures.failing_blocks(
            simulation.fades, scenario.requirement.max_outage
        ),
        wide=True,
    ),
    _simulated(
        "power-in-time",
        "A stretch of received power",
        "This stretch holds the deepest fade of the simulation's first seconds.",
        lambda _, simulation: figures.received_power(simulation.fades),
    ),
    _simulated(
        "fade-lengths",
        "How long the fades last",
        "The laser's jitter causes the short fades, and the CubeSat's attitude the long ones. "
        "There are five bins to a decade.",
        lambda scenario, simulation: figures.lengths(simulation.fades, design_fading(scenario)),
    ),
)
