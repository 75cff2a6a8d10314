"""The levers that give a mission more contact or more room on the orbits that it has."""

from collections.abc import Iterable, Iterator

from engine.advice.case import Case
from engine.advice.model import Remedy
from engine.advice.remedies.lever import Ladder, Lever, rising_values, setting
from engine.advice.remedies.orbit_levers import steadiest_steps
from engine.advice.requirements.data import enough_storage_gb
from engine.advice.rounding import round_storage_gb, round_up
from engine.metrics.rate import data_rate_mbps
from engine.scenario.acquisition import SEARCH_BEAM
from engine.scenario.design import design_specs
from engine.scenario.labels import counted, exact_label, gigabytes_text, rate_text
from engine.scenario.sections import LASER_POWER

_HALVINGS = "modulator.rate_halvings"
_FIELD, _STORAGE = "receiver.half_fov_urad", "mission.storage_gb"
# The least laser power is found to within this ratio.
_POWER_PRECISION = 1.04


def _storage(case: Case) -> Iterator[Ladder]:
    """A fleet's schedule changes with its storage, so it may need more than was reckoned."""
    old_gb, enough_gb = case.scenario.mission.storage_gb, enough_storage_gb(case)
    if old_gb is None or enough_gb is None or not case.storage:
        return
    least_gb = case.storage.lossless_storage_gigabytes
    for factor in (1, 1.25, 2) if case.cubesats[1:] else (1,):
        if (new_gb := round_storage_gb(factor * enough_gb)) > old_gb:
            step = Remedy(
                {_STORAGE: new_gb},
                {_STORAGE: min(least_gb, new_gb)},
                f"{gigabytes_text(new_gb)} of storage",
                exact_label(_STORAGE, old_gb),
                f"The CubeSat needs {gigabytes_text(new_gb - old_gb)} more memory.",
            )
            yield [(step,)]


def _search_beams(case: Case) -> Iterator[Ladder]:
    """Yield the best search beam, and then a receiver whose field of view allows a wider one."""
    scenario, best = case.scenario, []
    if not scenario.acquisition.searches:
        return
    if beam_urad := scenario.acquisition.divergence_urad:
        label, before = (
            "the search beam that finds the CubeSat soonest",
            exact_label(SEARCH_BEAM, beam_urad),
        )
        cost = "The interrogator needs zoom optics or a beacon."
        best.append(Remedy({SEARCH_BEAM: None}, {}, label, before, cost))
        yield [tuple(best)]
    old_urad = scenario.receiver.half_fov_urad
    wider = (
        setting(_FIELD, old_urad, new_urad)._replace(
            label=f"a receiver field of view of {new_urad:g} µrad, for a wider search beam",
            cost="It needs zoom optics or a beacon, and a larger detector that sees more sunlight.",
        )
        for new_urad in (round_up(3 * old_urad, 2), round_up(10 * old_urad, 2))
    )
    yield from ([(*best, step)] for step in wider)


def _laser_powers(case: Case) -> Iterator[Ladder]:
    old_w = case.scenario.interrogator.power_w
    for powers_w in rising_values(LASER_POWER, old_w, _POWER_PRECISION, 3):
        yield [(setting(LASER_POWER, old_w, power_w),) for power_w in powers_w]


def _laser_powers_on_steady_orbits(case: Case) -> Iterator[Ladder]:
    """More power is tried only if those orbits are not enough by themselves."""
    if steady := steadiest_steps(case):
        yield [steady]
        yield from ([(*steady, *steps) for steps in ladder] for ladder in _laser_powers(case))


def _halvings_step(case: Case, count: int) -> Remedy:
    slowest = rate_text(data_rate_mbps(case.scenario) / 2**count)
    old_count = case.scenario.modulator.rate_halvings
    return Remedy(
        {_HALVINGS: count},
        {_HALVINGS: count},
        counted(count, "rate halving"),
        counted(old_count, "halving") if old_count else "no halvings",
        f"Both ends must change rate, down to {slowest}, which makes them harder to build.",
    )


def _rate_steps(case: Case) -> Iterable[Ladder]:
    """Return slower rate steps, up to the most that is usual, or else two more."""
    old, spec = case.scenario.modulator.rate_halvings, design_specs()[_HALVINGS]
    most = int(min(max(*spec.usual, old + 2), spec.high))
    return [[(_halvings_step(case, count),) for count in range(old + 1, most + 1)]]


STORAGE = Lever("more storage", _storage)
OPTICS = (
    Lever("a search beam", _search_beams),
    Lever("more laser power", _laser_powers),
    Lever("rate steps", _rate_steps),
)
LASER_ON_STEADY_ORBITS = Lever("more laser power on other orbits", _laser_powers_on_steady_orbits)
