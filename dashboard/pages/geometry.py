"""The orbits, what their relative motion costs, and the search for the CubeSat."""

from collections.abc import Callable, Sequence

from dashboard.components.search_view import SEARCH_TIME
from dashboard.components.shared_views import ranges_km
from dashboard.components.view import Context, Group, Page, View
from dashboard.figures import chart
from dashboard.figures import geometry as figures
from dashboard.figures.chart import Figure
from engine.analysis import geometry
from engine.analysis.sweep import Variant, sweep
from engine.numerics.arrays import Array
from engine.scenario.design import design_range_km

_NO_ORBITS = (
    "A fixed transverse velocity replaces the orbits. To see them, clear it under Orbit, More."
)


def _ranges_km(context: Context) -> Array:
    return ranges_km(context, span_km=geometry.aberration_span_km(context.scenario))


def _by_separation(context: Context) -> Sequence[Variant]:
    """Return the link at several plane separations, or alone if its velocity is fixed."""
    fixed = context.scenario.orbit.transverse_velocity_m_s is not None
    if fixed:
        return sweep(context.scenario, "orbit.transverse_velocity_m_s", ())
    return sweep(context.scenario, "orbit.plane_separation_deg", (0, 2, 5, 10))


def _with_orbits(draw: Callable[[Context], Figure]) -> Callable[[Context], Figure]:
    """Return `draw`, changed to show a message if a fixed velocity replaces the orbits."""

    def draw_if_possible(context: Context) -> Figure:
        fixed = context.scenario.orbit.transverse_velocity_m_s is not None
        return chart.empty(_NO_ORBITS) if fixed else draw(context)

    return draw_if_possible


def _aberration(context: Context) -> Figure:
    range_km = _ranges_km(context)
    motions = {
        v.name: geometry.motion_by_range(v.design, range_km) for v in _by_separation(context)
    }
    return figures.aberration(motions, geometry.aberration_urad_per_m_s())


def _factor_of(context: Context, variants: Sequence[Variant]) -> Figure:
    range_km = _ranges_km(context)
    curves = {v.name: geometry.reflector_factor_db(v.design, range_km) for v in variants}
    return figures.reflector_factor(range_km, curves)


def _factor_by_incidence(context: Context) -> Figure:
    range_km = _ranges_km(context)
    curves = {
        f"{angle}°": geometry.reflector_factor_db(context.scenario, range_km, angle)
        for angle in (0, 1, 5, 10)
    }
    return figures.reflector_factor(range_km, curves)


def _scenario_motion(context: Context) -> geometry.Motion:
    return geometry.motion_by_range(context.scenario, _ranges_km(context))


FACTOR_BY_SEPARATION = View(
    "reflector-by-separation",
    "Reflector factor L_rr by plane separation",
    "What aberration costs at normal incidence. A dip is a null of the return beam.",
    lambda context: _factor_of(context, _by_separation(context)),
)
_ABERRATION = (
    View(
        "aberration",
        "Aberration α and v⊥ by plane separation",
        "The return beam misses the interrogator by α = 2v⊥/c.",
        _aberration,
    ),
    FACTOR_BY_SEPARATION,
    View(
        "orbits",
        "The two orbits",
        "To scale, at the design range, in the plane through both satellites.",
        _with_orbits(
            lambda c: figures.orbits(
                geometry.orbit_picture(c.scenario), design_range_km(c.scenario)
            )
        ),
        at_range=True,
    ),
    View(
        "spot",
        "The return beam's far-field pattern",
        "As it arrives at the design range; 0 dB is a plain beam's peak. The track is where the "
        "aberration of each plotted range puts the receiver.",
        lambda context: figures.return_spot(geometry.return_spot(context.scenario)),
        at_range=True,
    ),
)
_REFLECTOR = (
    View(
        "reflector-by-diameter",
        "L_rr by reflector diameter",
        "A larger reflector makes a narrower beam, so aberration costs it more.",
        lambda c: _factor_of(c, sweep(c.scenario, "retroreflector.diameter_cm", (2.5, 5, 10, 15))),
    ),
    View(
        "reflector-by-incidence",
        "L_rr by incidence",
        "Tilt shrinks the effective aperture: less light returns, in a wider beam.",
        _factor_by_incidence,
    ),
    View(
        "area",
        "Effective area η against incidence",
        "The fraction of the aperture that still returns light, for both kinds of reflector.",
        lambda context: figures.area_fractions(geometry.area_fractions(context.scenario)),
    ),
    View(
        "velocities",
        "Relative velocity against phase",
        "Only the part across the line of sight causes aberration.",
        _with_orbits(
            lambda context: figures.velocities(geometry.motion_by_phase(context.scenario))
        ),
    ),
)
_TIMING = (
    View(
        "doppler",
        "Doppler shift",
        "The receiver's filter must pass it: 1 nm at 850 nm is 415 GHz.",
        _with_orbits(lambda context: figures.doppler(_scenario_motion(context))),
    ),
    View(
        "delay",
        "Round-trip delay",
        "From the laser to the CubeSat and back.",
        lambda context: figures.delay(_scenario_motion(context)),
    ),
)

PAGE = Page(
    "Geometry",
    (
        Group("What does the motion cost?", _ABERRATION),
        Group("How long does it take to find the CubeSat?", (SEARCH_TIME,)),
        Group("Size, tilt and velocity", _REFLECTOR),
        Group("Frequency and time", _TIMING),
    ),
)
