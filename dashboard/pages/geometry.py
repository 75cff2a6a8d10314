"""The orbits, what their relative motion costs, and the search for the CubeSat."""

from collections.abc import Callable, Sequence

from dashboard.components.mission_views import VERDICT_KEYS
from dashboard.components.notice_views import notices_on
from dashboard.components.search_view import SEARCH_TIME
from dashboard.components.shared_views import ranges_km
from dashboard.components.view import Context, Page, Tab, View
from dashboard.figures import chart, scenes
from dashboard.figures import geometry as figures
from dashboard.figures.chart import Figure
from engine import Scenario, ScenarioError
from engine.advice.judge import judge
from engine.analysis import geometry
from engine.analysis.sweep import Variant, sweep
from engine.mission.studies.scenes import scene_at_design_range
from engine.numerics.arrays import Array
from engine.scenario.design import design_of, design_range_km

_NO_ORBITS = "This view needs the orbits. To see it, clear the orbit.transverse_velocity_m_s."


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


def _scene(context: Context) -> Figure:
    scenario = context.scenario
    try:
        scene = scene_at_design_range(scenario)
    except ScenarioError:
        # The verdict says what is wrong with the mission's orbits. The link's own are still sound.
        scene = scene_at_design_range(Scenario(**dict(design_of(scenario))))
    return scenes.at_design_range(scene, judge(scenario, mission=False))


FACTOR_BY_SEPARATION = View(
    "reflector-by-separation",
    "Reflector factor L_rr by plane separation",
    "At normal incidence, each dip is a null of the return beam.",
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
        "orbit-scene",
        "The two orbits at the design range",
        "The CubeSat's orbit and the Sun are as at the mission's start.",
        _with_orbits(_scene),
        at_range=True,
        uses=VERDICT_KEYS,
        is_chart=False,
    ),
    View(
        "spot",
        "The return beam's far-field pattern",
        "The beam is shown at the design range, relative to an unshaped beam's peak. Aberration "
        "moves the receiver along the track as the range changes.",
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
        "Tilt shrinks the effective aperture, so less light returns, and in a wider beam.",
        _factor_by_incidence,
    ),
    View(
        "area",
        "Effective area η against incidence",
        "This is the fraction of the aperture that each kind of reflector can still use.",
        lambda context: figures.area_fractions(geometry.area_fractions(context.scenario)),
    ),
)
_MOTION = (
    View(
        "orbits",
        "The line of sight, from the side",
        "It is drawn to scale at the design range, in the plane through both satellites.",
        _with_orbits(
            lambda c: figures.orbits(
                geometry.orbit_picture(c.scenario), design_range_km(c.scenario)
            )
        ),
        at_range=True,
    ),
    View(
        "velocities",
        "Relative velocity against phase",
        "Only the part across the line of sight causes aberration.",
        _with_orbits(
            lambda context: figures.velocities(geometry.motion_by_phase(context.scenario))
        ),
    ),
    View(
        "doppler",
        "Doppler shift",
        "The receiver's filter must pass the shifted light. At 850 nm, 1 nm is 415 GHz.",
        _with_orbits(lambda context: figures.doppler(_scenario_motion(context))),
    ),
    View(
        "delay",
        "Round-trip delay",
        "This is the time that light takes from the laser to the CubeSat and back.",
        lambda context: figures.delay(_scenario_motion(context)),
    ),
)

PAGE = Page(
    "Geometry",
    (
        Tab("aberration", "Orbits and aberration", (notices_on("Geometry"), *_ABERRATION)),
        Tab("reflector", "Reflector size and tilt", _REFLECTOR),
        Tab("motion", "Relative motion", _MOTION),
        Tab("acquisition", "Finding the CubeSat", (SEARCH_TIME,)),
    ),
    sections=("orbit", "retroreflector", "acquisition"),
)
