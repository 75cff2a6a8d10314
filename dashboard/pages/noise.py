"""What limits the receiver."""

from dataclasses import replace

from dashboard.components.notice_views import notices_on
from dashboard.components.shared_views import air_drawer, scenario_series
from dashboard.components.templates import render
from dashboard.components.view import MONTE_CARLO, Context, Page, Tab, View, shared
from dashboard.figures import metrics
from dashboard.figures import noise as figures
from dashboard.figures.chart import Figure
from engine.advice.case import budget_at
from engine.analysis.derived import plotted_span_km
from engine.analysis.design_metrics import metric_values
from engine.analysis.noise import CurrentView, current_view, noise_currents_ua, variance_fractions
from engine.analysis.sweep import Variant, varied
from engine.scenario.design import design_of, design_specs

_FIELDS_OF_VIEW_URAD = {"100 µrad": 100, "1 mrad": 1000, "10 mrad": 10_000}
_current_view = shared(current_view)


def _dominant(context: Context) -> str:
    budget = budget_at(context.scenario)
    return render(
        "noise", budget=budget, fractions=variance_fractions(context.scenario, budget.received_dbm)
    )


def _terms(context: Context) -> Figure:
    columns = scenario_series(Context(context.scenario)).exact
    currents_ua = noise_currents_ua(context.scenario, columns["mean_signal_power_w"])
    return figures.noise_terms(columns["range_km"], currents_ua)


def _currents(context: Context) -> tuple[CurrentView, CurrentView | None]:
    """Return the current's densities by quadrature, and by sampling in a Monte Carlo job."""
    design, settings = design_of(context.scenario), context.sampling
    sampled = _current_view(design, settings, progress=context.progress) if settings else None
    return _current_view(design), sampled


def _fixed_and_tracking(context: Context) -> Figure:
    # The threshold is set to fixed, since otherwise both curves would be the tracking AIR.
    fixed = context.scenario.with_values({"receiver.threshold": "fixed"})
    series = scenario_series(replace(context, scenario=fixed))
    return metrics.fixed_and_tracking(series, plotted_span_km(fixed))


def _ber_by_threshold(context: Context) -> Figure:
    scenario, tracking_ber = context.scenario, None
    if scenario.receiver.threshold == "tracking":
        tracking_ber = float(metric_values([scenario], "ber")[0])
    return figures.ber_by_threshold(*_currents(context), scenario.requirement.fec_ber, tracking_ber)


def _background(label: str, half_fov_urad: float) -> View:
    """Return the view of the AIR under each background, for one receiver field of view."""

    def variants(context: Context) -> list[Variant]:
        field_of_view = {"receiver.half_fov_urad": half_fov_urad}
        return [
            Variant(name, varied(context.scenario, field_of_view | {"background.source": source}))
            for source, name in design_specs()["background.source"].choices.items()
        ]

    return View(
        f"background-{half_fov_urad}",
        f"AIR by background, {label} field of view",
        "A wider field of view lets in more of the sky behind the CubeSat.",
        air_drawer(variants),
        MONTE_CARLO,
    )


_RECEIVER = (
    View("dominant", "", "", _dominant, at_range=True, is_chart=False, wide=True),
    View(
        "noise-terms",
        "Noise terms against range",
        "The highest coloured curve dominates. All are for the on state at the mean power.",
        _terms,
    ),
    View(
        "currents",
        "The two currents, p(i|0) and p(i|1)",
        "The shaded tails are the symbols that a fixed threshold misreads at the design range.",
        lambda context: figures.currents(*_currents(context)),
        MONTE_CARLO,
        at_range=True,
    ),
    View(
        "threshold",
        "BER against threshold",
        "The narrower the valley, the more exactly the threshold must be held.",
        _ber_by_threshold,
        MONTE_CARLO,
        at_range=True,
    ),
    View(
        "tracking",
        "Fixed against fade-tracking receiver",
        "The gap between the curves is what a threshold that follows the fades would gain.",
        _fixed_and_tracking,
        MONTE_CARLO,
    ),
)

_SUNLIGHT = tuple(_background(label, urad) for label, urad in _FIELDS_OF_VIEW_URAD.items())

PAGE = Page(
    "Noise",
    (
        Tab("receiver", "The receiver", (notices_on("Noise"), *_RECEIVER)),
        Tab("sunlight", "Sunlight", _SUNLIGHT),
    ),
    sections=("receiver", "background", "modulator"),
)
