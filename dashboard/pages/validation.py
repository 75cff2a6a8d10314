"""Why the numbers can be trusted, and where they differ from the paper."""

from statistics import median

from dashboard.components.shared_views import metric_view, scenario_series
from dashboard.components.templates import render
from dashboard.components.view import MONTE_CARLO, Context, Page, Tab, View
from dashboard.figures import chart
from dashboard.figures.chart import Figure
from dashboard.figures.validation import agreement, lifetimes_against_model, measured_against_model
from engine.advice.validation.outside_checks import outside_checks
from engine.advice.validation.paper_claims import claims
from engine.advice.validation.real_falls import MEASURED_FALLS, reentries
from engine.analysis.derived import plotted_span_km
from engine.analysis.sweep import Variant, curves
from engine.metrics.performance import METRICS
from engine.scenario.mission_settings import Drag


def _agreement(context: Context) -> Figure:
    sampled = scenario_series(context).sampled if context.sampling else None
    if sampled is None:
        return chart.empty(
            "Press Run Monte Carlo, above, to check this scenario by a second method."
        )
    (exact,) = curves([Variant("", context.scenario)], sampled["range_km"], METRICS)
    return agreement(exact, sampled, plotted_span_km(context.scenario))


def _reentries(_: Context) -> str:
    middle = median(one.ratio for one in reentries())
    return render("reentries", reentries=reentries(), median=middle, factor=Drag().margin_factor)


def _text(view_id: str, title: str) -> View:
    return View(view_id, title, "", lambda _: render(view_id), is_chart=False)


_CLAIMS = View(
    "claims",
    "The paper's claims, against Retrolink's results",
    "These figures are for the paper as published, arXiv:2601.13829, and not for your scenario.",
    lambda _: render("claims", claims=claims()),
    is_chart=False,
    wide=True,
)
_OUTSIDE = View(
    "outside-checks",
    "Published and independent figures, against Retrolink's results",
    "These figures are for ideal optics, and not for your scenario.",
    lambda _: render("outside_checks", checks=outside_checks()),
    is_chart=False,
    wide=True,
)
_REENTRIES_CHART = View(
    "reentries-chart",
    "Real lifetimes, against the model",
    "Each is flown under the Sun of its own dates, with its listed mass and the area of a tumbling "
    f"box. Its bar runs from the model's lifetime with {Drag().margin_factor:g} times the drag to "
    "that with half the drag.",
    lambda _: lifetimes_against_model(reentries(), Drag().margin_factor),
)
_REENTRIES = View("reentries", "88 real re-entries", "", _reentries, is_chart=False)
_FALLS_CHART = View(
    "falls-chart",
    "How far real CubeSats fell, against the model",
    "The true masses and areas are not known, so the model takes a typical 1U or 3U at the mean "
    "observed flux. Nothing is fitted.",
    lambda _: measured_against_model(MEASURED_FALLS),
)
_FALLS = View(
    "falls",
    "The falls of nine CubeSats",
    "",
    lambda _: render("falls", falls=MEASURED_FALLS, median=median(f.ratio for f in MEASURED_FALLS)),
    is_chart=False,
)
_AGREEMENT = View(
    "agreement",
    "The difference between Monte Carlo and quadrature",
    "About 19 points in 20 should lie between the lines. All ranges share the same draws, so "
    "neighbouring points move together. With many millions of trials, an interval can be narrower "
    "than quadrature's own tolerance.",
    _agreement,
    MONTE_CARLO,
)

_SOURCE = View("source-paper", "", "", lambda _: render("source_paper"), is_chart=False, wide=True)
_MODEL = (_text("equations", "Equations"), _text("choices", "Choices that the paper leaves open"))

PAGE = Page(
    "Validation",
    (
        Tab(
            "outside",
            "Outside checks",
            (_SOURCE, _REENTRIES_CHART, _REENTRIES, _FALLS_CHART, _FALLS, _OUTSIDE),
        ),
        Tab("claims", "The paper's claims", (_CLAIMS,)),
        Tab("methods", "Two methods", (_AGREEMENT, metric_view("outage"))),
        Tab("model", "The model", _MODEL),
    ),
    sections=("simulation", "interrogator", "retroreflector"),
)
