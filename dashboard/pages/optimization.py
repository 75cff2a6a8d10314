"""What to change: sweeps, sensitivity, the search, its front and the map."""

from collections.abc import Sequence
from itertools import product

from dashboard.components.mission_views import VERDICT_KEYS
from dashboard.components.requirement_cells import groups_of
from dashboard.components.shared_views import air_drawer
from dashboard.components.templates import render
from dashboard.components.trade_view import MISSION_TRADE
from dashboard.components.view import (
    MONTE_CARLO,
    PLOTTED_RANGES,
    Context,
    Page,
    Proposal,
    Tab,
    View,
)
from dashboard.figures import chart
from dashboard.figures import optimization as figures
from dashboard.figures.chart import Figure
from engine import Scenario
from engine.advice.summaries.link import link_summary
from engine.analysis.design_metrics import BINDING_MARGIN
from engine.analysis.resources import sizing_of
from engine.analysis.sensitivity import changes_in
from engine.analysis.sweep import Variant, overruling_keys, sweep
from engine.optimization.best_design import (
    check_objective,
    check_search,
    freed_search_beam,
    held_when_loaded,
)
from engine.optimization.field_map import check_map, field_map
from engine.optimization.objectives import front_objective_of
from engine.optimization.pareto import pareto_front
from engine.results.optimum import optimize
from engine.scenario.acquisition import SEARCH_BEAM
from engine.scenario.design import design_of, design_specs, nep_pw_rthz, without_range
from engine.scenario.keys import value_at
from engine.scenario.study_settings import bounds_of, sweep_values

_DETECTOR_NOISE = ("receiver.sensitivity_dbm", "receiver.nep_pw_rthz")
_PAPERS_SWEEPS = {
    "modulator.bandwidth_ghz": "A lower rate has less noise, and reaches further.",
    "interrogator.power_w": "The reach grows only as the fourth root of the power.",
    "interrogator.full_divergence_urad": "A narrow beam reaches further, until jitter fades it.",
    "background.source": (
        "The Sun in view ruins the link; albedo needs a wide field of view to matter."
    ),
    "retroreflector.pointing_3sigma_deg": (
        "It costs little while it stays inside the modulator's field of view."
    ),
    "retroreflector.diameter_cm": (
        "The gain grows as the fourth power of the diameter, less what aberration takes."
    ),
    "orbit.plane_separation_deg": "Separate planes add transverse velocity, and so aberration.",
    "modulator.extinction_ratio": "With little contrast, a faded “on” looks like an “off”.",
}


def _papers_sweep(key: str, reading: str) -> View:
    values = sweep_values(design_specs()[key], "")
    metric = "air_mbps" if key == "modulator.bandwidth_ghz" else "air_bits"
    label = "Background" if key == "background.source" else figures.short_label(key)
    draw = air_drawer(lambda context: sweep(context.scenario, key, values), metric)
    return View(f"sweep-{key.replace('.', '-')}", label, reading, draw, MONTE_CARLO)


def _chosen_sweep(context: Context) -> list[Variant]:
    settings = context.scenario.sweep
    values = sweep_values(design_specs()[settings.key], settings.values)
    return sweep(context.scenario, settings.key, values)


def _swept_air(context: Context) -> Figure | str:
    is_of_link = context.scenario.sweep.key in design_specs()
    return air_drawer(_chosen_sweep)(context) if is_of_link else ""


def _tornado(
    view_id: str, title: str, meaning: str, metric: str, axis: str, empty_message: str
) -> View:
    def draw(context: Context) -> Figure:
        step_percent = context.scenario.sensitivity.step_percent
        design = design_of(context.scenario) if at_range else without_range(context.scenario)
        swings = changes_in(design, metric, step_percent)
        if not swings:
            return chart.empty(empty_message)
        return figures.tornado(swings, f"{axis}, ±{step_percent:g}%")

    at_range = metric.endswith("_margin_db")
    reading = (
        f"{meaning} Hover over a bar for the value that was tried. An input that is zero moves by "
        "a fraction of its usual span."
    )
    return View(view_id, title, reading, draw, at_range=at_range, uses=("sensitivity",))


def _search(context: Context) -> Figure | str | Proposal:
    scenario = context.scenario
    if not scenario.search.vary:
        return ""
    check_objective(scenario)
    if not context.job:
        return chart.empty("Press Optimize. Your design changes only if you apply the result.")
    optimum = optimize(scenario, progress=context.progress)
    sides = optimum.before, optimum.after
    html = render(
        "optimum",
        s=scenario,
        optimum=optimum,
        links=[link_summary(verdict.case) for verdict in sides],
        tables=[
            {one.label: one for rows in groups_of(side).values() for one in rows} for side in sides
        ],
        at=value_at,
    )
    return Proposal(html, optimum.scenario)


def _front(context: Context) -> Figure | str:
    scenario = context.scenario
    if not scenario.search.vary:
        return ""
    check_search(scenario)
    if not context.job:
        return chart.empty(
            "Press Find the front, which optimizes once for each level of CubeSat power."
        )
    title = front_objective_of(scenario).axis_label
    return figures.pareto_front(pareto_front(scenario, context.progress), title)


def _map(context: Context) -> Figure:
    check_map(context.scenario)
    if not context.job:
        return chart.empty("Choose two inputs above, and press Run map.")
    scenario, settings = context.scenario, context.scenario.map
    ends = product(bounds_of(settings.x), bounds_of(settings.y))
    corners = [{settings.x.key: x, settings.y.key: y} for x, y in ends]
    held = held_when_loaded(design_of(scenario), corners) | freed_search_beam(scenario, corners)
    grid = field_map(scenario, context.progress)
    return figures.field_map(grid, settings, held, scenario.requirement.margin_db)


def _unread(varied_keys: Sequence[str]) -> list[str]:
    """Return the keys that a front or a map ignores.

    It sets the varied inputs itself, so their present values do not matter, and nor do the keys
    that overrule them. The detector's noise is accounted for by `_held_nep`.
    """
    overruled = overruling_keys(varied_keys)
    return [*varied_keys, *overruled, *_DETECTOR_NOISE, "name", *PLOTTED_RANGES]


def _held_nep(scenario: Scenario, varied_keys: Sequence[str]) -> float | None:
    """Return the NEP in pW/√Hz that a front or a map holds fixed, or None if it varies the noise.

    The detector's noise is read as an NEP, even if it was given as a sensitivity.
    """
    return None if set(varied_keys) & set(_DETECTOR_NOISE) else nep_pw_rthz(scenario)


def _unread_by_front(scenario: Scenario) -> list[str]:
    assumed = ["modulator.unlimited_field"] if scenario.search.real_field else []
    return [*assumed, *_unread([bounds.key for bounds in scenario.search.vary])]


_SWEEP = View(
    "sweep",
    "AIR against range, for each value",
    "",
    _swept_air,
    MONTE_CARLO,
    at_range=True,
    uses=("sweep",),
    # The legend shows the swept input's present value, and that input may be the design range.
    ignores=lambda scenario: [] if scenario.sweep.key == "range.design_km" else ["range.design_km"],
    wide=True,
)
_RESOURCES = View(
    "resources",
    "Size and power budget",
    "This is what the reflector costs the CubeSat.",
    lambda context: render("resources", s=context.scenario, sizing=sizing_of(context.scenario)),
    is_chart=False,
)
_TORNADOES = (
    _tornado(
        "tornado-reach",
        "What moves the reach",
        "The reach is where the link stops closing.",
        "closing_reach_km",
        "Δ reach (km)",
        "No input moves the reach: the link closes nowhere, or everywhere. See the margin.",
    ),
    _tornado(
        "tornado-margin",
        "What moves the margin",
        "This is the nominal binding margin, the least among those of the link's limits.",
        BINDING_MARGIN,
        "Δ margin (dB)",
        "There is no margin, as no power is enough. Open “What to change”, above.",
    ),
)
_SEARCH = View(
    "optimum",
    "The best design",
    "",
    _search,
    "search",
    at_range=True,
    uses=(
        *("search.objective", "search.real_field", "search.vary", "simulation.seed"),
        *VERDICT_KEYS,
    ),
    ignores=lambda _: (*PLOTTED_RANGES, "contacts.hours"),
    is_chart=False,
)
_FRONT = View(
    "front",
    "Pareto front",
    "This is the best that each level of CubeSat power allows, for the link alone. Click a point "
    "to load its design, and to see its whole verdict.",
    _front,
    "front",
    at_range=True,
    uses=(
        *("search.front", "search.real_field", "search.vary", "simulation.seed"),
        *(SEARCH_BEAM, "tolerances"),
    ),
    ignores=_unread_by_front,
    derived=lambda scenario: _held_nep(scenario, [bounds.key for bounds in scenario.search.vary]),
)
_MAP = View(
    "map",
    "Map of two inputs",
    "This map is of the link alone, at the design range. As in the verdict, its figures allow for "
    "the required margin and any tolerances. A blank cell has no value. Click to load a design.",
    _map,
    "map",
    at_range=True,
    uses=("map", SEARCH_BEAM, "tolerances"),
    ignores=lambda scenario: _unread([scenario.map.x.key, scenario.map.y.key]),
    derived=lambda scenario: _held_nep(scenario, [scenario.map.x.key, scenario.map.y.key]),
    wide=True,
)

_PAPERS = tuple(_papers_sweep(key, reading) for key, reading in _PAPERS_SWEEPS.items())

PAGE = Page(
    "Optimization",
    (
        Tab("sensitivity", "Sensitivity", _TORNADOES, "sensitivity"),
        Tab("optimizer", "Best design", (_SEARCH, _FRONT, _RESOURCES), "search"),
        Tab("sweep", "Sweep", (MISSION_TRADE, _SWEEP), "sweep"),
        Tab("map", "Map", (_MAP,), "map"),
        Tab("papers-sweeps", "The paper's sweeps", _PAPERS),
    ),
    sections=("requirement", "interrogator", "retroreflector"),
)
