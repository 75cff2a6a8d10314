"""How the gain fades, and what that does to the link."""

from collections.abc import Callable, Sequence
from functools import partial

from dashboard.components import fade_views
from dashboard.components.notice_views import notices_on
from dashboard.components.shared_views import metric_view, ranges_km
from dashboard.components.view import MONTE_CARLO, Context, Page, Tab, View
from dashboard.figures import channel as figures
from dashboard.figures.chart import Figure
from engine.analysis import fading, geometry
from engine.analysis.sweep import sweep
from engine.metrics.rate_rules import outage_limit
from engine.scenario.design import design_range_km, without_range

_BEAM_RATIOS = (6, 8, 10, 14)
_FIELDS_OF_VIEW_URAD = (3, 5, 10, 100)
_FOV_RATIOS = (0.5, 1, 2, 5)
_PAPERS_FOV_URAD = 20
_ABERRATIONS_URAD = (0, 16, 18, 20)
_PERCENTILES = {"Median": 0.5, "99th percentile": 0.99, "1st percentile": 0.01, "1 in 10⁴": 1e-4}


def _densities(
    context: Context, names: Sequence[str], study: Callable[..., list[fading.Curve]], title: str
) -> Figure:
    """Return a chart of a study's densities. A Monte Carlo job runs it again with sampling."""
    sampled = study(context.sampling, context.progress) if context.sampling else None
    return figures.densities(names, study(), sampled, title)


def _round_trip(context: Context) -> Figure:
    variants = sweep(context.scenario, "retroreflector.pointing_3sigma_deg", (1, 5, 10))
    study = partial(
        fading.round_trip_densities, [v.design for v in variants], design_range_km(context.scenario)
    )
    return _densities(context, [variant.name for variant in variants], study, "Gain g (dB)")


def _by_beam(context: Context) -> Figure:
    half_fovs_urad = [context.scenario.receiver.half_fov_urad] * len(_BEAM_RATIOS)
    study = partial(fading.one_way_densities, context.scenario, _BEAM_RATIOS, half_fovs_urad)
    names = [f"θ_div/σ = {ratio}" for ratio in _BEAM_RATIOS]
    return _densities(context, names, study, "One-way gain (dB)")


def _by_field_of_view(context: Context) -> Figure:
    study = partial(fading.one_way_densities, context.scenario, None, _FIELDS_OF_VIEW_URAD)
    return _densities(
        context, [f"{f} µrad" for f in _FIELDS_OF_VIEW_URAD], study, "One-way gain (dB)"
    )


def _capture(context: Context) -> Figure:
    study = partial(
        fading.capture_densities,
        without_range(context.scenario),
        _PAPERS_FOV_URAD,
        _ABERRATIONS_URAD,
    )
    names = [f"α = {angle} µrad" for angle in _ABERRATIONS_URAD]
    return _densities(context, names, study, "L<sub>rx</sub> (dB)")


def _fades(context: Context) -> Figure:
    scenario, settings = context.scenario, context.sampling
    sampled = fading.fades(scenario, settings, context.progress) if settings else None
    margin_db = scenario.requirement.margin_db
    return figures.fades(fading.fades(scenario), sampled, outage_limit(scenario), margin_db)


def _percentiles(context: Context) -> Figure:
    range_km, levels = ranges_km(context, 61), list(_PERCENTILES.values())
    exact = fading.gain_percentiles_db(context.scenario, range_km, levels)
    sampled = None
    if context.sampling:
        few_km = range_km[::5]
        drawn = fading.gain_percentiles_db(
            context.scenario, few_km, levels, context.sampling, context.progress
        )
        sampled = few_km, drawn
    threshold_db = fading.outage_gain_db(context.scenario)
    margin_db, names = context.scenario.requirement.margin_db, list(_PERCENTILES)
    return figures.percentiles(names, (range_km, exact), sampled, threshold_db, margin_db)


def _beams(context: Context) -> Figure:
    patterns = geometry.beam_patterns(context.scenario)
    named = {"Truncated Gaussian, L_g": patterns["gaussian"], "Uniform, L_u": patterns["uniform"]}
    return figures.patterns(named, "Angle off axis (µrad)", "Gain over the ideal aperture's")


def _profiles(context: Context) -> Figure:
    link_ratio = geometry.field_in_resolutions(context.scenario)
    ratios = {f"{link_ratio:.3g} (this link)": link_ratio} if link_ratio < 8 else {}
    ratios |= {f"{ratio:g}": ratio for ratio in _FOV_RATIOS}
    named = dict(zip(ratios, geometry.capture_profiles(list(ratios.values())), strict=True))
    return figures.patterns(named, "Spot's offset (θ_res)", "Fraction captured, L<sub>rx</sub>")


GAIN_DENSITY = View(
    "gain-density",
    "Gain PDF by CubeSat pointing (3σ)",
    "This is the round trip at the design range. Time with no return at all is not drawn.",
    _round_trip,
    MONTE_CARLO,
    at_range=True,
)
_FADING = (
    GAIN_DENSITY,
    View(
        "fades",
        "How deep the fades go",
        "At the design range, the outage is the height at which the curve crosses the threshold.",
        _fades,
        MONTE_CARLO,
        at_range=True,
    ),
    View(
        "percentiles",
        "Gain percentiles against range",
        "Where a curve meets the threshold, the outage equals that curve's probability.",
        _percentiles,
        MONTE_CARLO,
    ),
    metric_view("ber"),
)
_PATTERNS = (
    View(
        "beams", "Beam patterns L_g and L_u", "Both are for this link's transmit aperture.", _beams
    ),
    View(
        "capture",
        "Detector capture L_rx by θ_FOV/θ_res",
        "This is the fraction of the spot that falls on the detector. θ_res is 1.22 λ/D.",
        _profiles,
    ),
    View(
        "capture-density",
        "Detector capture L_rx by aberration",
        f"Aberration pushes the spot toward the detector's rim. The field of view is "
        f"{_PAPERS_FOV_URAD} µrad here, as in the paper.",
        _capture,
        MONTE_CARLO,
    ),
)
_ONE_WAY = (
    View(
        "one-way-by-beam",
        "One-way gain PDF by divergence over jitter",
        "A beam that is much wider than its jitter stays near its peak gain.",
        _by_beam,
        MONTE_CARLO,
        at_range=True,
    ),
    View(
        "one-way-by-field",
        "One-way gain PDF by field of view",
        "A wider detector catches more of the spot, and more of the time.",
        _by_field_of_view,
        MONTE_CARLO,
        at_range=True,
    ),
)

PAGE = Page(
    "Channel",
    (
        Tab("fading", "Fading", (notices_on("Channel"), *_FADING)),
        Tab("in-time", "Fades in time", (*fade_views.BY_FORMULA, *fade_views.BY_SIMULATION)),
        Tab("patterns", "Beam and detector", _PATTERNS),
        Tab("one-way", "One-way link", _ONE_WAY),
    ),
    sections=("interrogator", "retroreflector", "requirement"),
)
