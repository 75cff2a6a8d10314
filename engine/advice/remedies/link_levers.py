"""The levers of the link: the least change of one input, or else of two, that meets its limits.

A move is one direction of one input. `optimization.least_change` follows each move until the limits
are met. The value found is then rounded to the safe side and tried again, so that it is known to
work as it is written.

A move's strength is the logarithm of the ratio by which it changes its input, and a path's `meets`
holds the least strength that was seen to work, with its excess. An excess is how far a check is
missed. Each `missed` or `wanted` here is a mask over the names of the checks in `CHECKS`.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from engine.advice.case import Case
from engine.advice.remedies.lever import Ladder, Lever, Steps, setting
from engine.advice.remedies.words import unusual_texts
from engine.advice.rounding import round_down, round_up
from engine.analysis.derived import derived
from engine.analysis.design_metrics import CHECKS, check_excesses
from engine.analysis.limits import least_fec_overhead
from engine.analysis.tolerance_effects import without_harmless_extremes
from engine.metrics.accuracy import FULL
from engine.numerics.arrays import Mask
from engine.optimization.best_design import held_when_loaded
from engine.optimization.least_change import Move, Path, excesses, follow
from engine.physics.photodetector import quantum_efficiency
from engine.scenario import keys
from engine.scenario.design import Design, design_of, design_specs
from engine.scenario.fields import AsRemedy
from engine.scenario.scenario import Scenario
from engine.scenario.unused import unused_keys

# Inputs that declare no preference come after those that do.
_NO_PREFERENCE = 3
_EVERY_CHECK = np.ones(len(CHECKS), bool)
_RESOURCES = np.isin(CHECKS, ("power", "volume"))
_PAIRED_INPUTS, _PAIRS_OFFERED = 7, 4
# Rounding may add this fraction of the change, before a value is given more digits.
_ROUNDING_FRACTION = 0.15


def _moves(design: Design) -> Iterator[Move]:
    """Yield each direction in which an input may be changed, as its declaration allows."""
    unused = unused_keys(Scenario(**dict(design_of(design))))
    for key, spec in design_specs().items():
        if spec.kind != "number" or spec.remedy is None or spec.is_requirement or key in unused:
            continue
        value, low, high = keys.value_at(design, key), spec.low, spec.high
        if key == "receiver.aperture_cm":
            value = derived(design)["receive_aperture_cm"]
        if value is None or (value == 0 and not spec.remedy.helps_from_zero):
            continue
        if spec.remedy.never_lowered_if:
            switch, setting = spec.remedy.never_lowered_if
            if keys.value_at(design, switch) == setting:
                low = value
        if key == "receiver.responsivity_a_w":
            # No detector gives more than one electron for each photon.
            high = value / quantum_efficiency(value, design.interrogator.wavelength_nm * 1e-9)
        if value < high:
            yield Move(key, value, 1, low, high)
        if value > low:
            yield Move(key, value, -1, low, high)


def _declared(move: Move) -> AsRemedy:
    return design_specs()[move.key].remedy or AsRemedy()


def _rounded(move: Move, value: float, digits: int) -> float:
    """Return the value rounded away from its start, with more digits if the change is small."""
    safe = round_up if value > move.start else round_down
    while (
        abs(safe(value, digits) - value) > _ROUNDING_FRACTION * abs(value - move.start)
        and digits < 12
    ):
        digits += 1
    return min(max(safe(value, digits), move.low), move.high)


class _Change(NamedTuple):
    """The values at which some moves first meet the limits."""

    moves: tuple[Move, ...]
    unrounded: dict[str, float]
    size: float
    """The sum of its moves' strengths, by which smaller changes are listed first."""


def _rank(moves: Sequence[Move]) -> int:
    """Return a sort key that puts the preferred inputs first, and then the common ones."""
    rank = 0
    for move in moves:
        if (preference := _declared(move).preference) is not None:
            rank += preference
        else:
            rank += _NO_PREFERENCE if design_specs()[move.key].common else _NO_PREFERENCE + 1
    return rank


def _rounded_values(change: _Change, digits: int) -> dict[str, float]:
    return {move.key: _rounded(move, change.unrounded[move.key], digits) for move in change.moves}


def _steps(design: Design, change: _Change, values: dict[str, float]) -> Steps:
    """Return a step for each of these rounded values."""
    *firsts, last = (
        setting(move.key, move.start, values[move.key], change.unrounded[move.key])
        for move in change.moves
    )
    # A sensitivity holds for one link only, so the detector is restated by its NEP if need be.
    if held := {
        key: value
        for key, value in held_when_loaded(design_of(design), [values]).items()
        if key not in values and value != keys.value_at(design, key)
    }:
        last = last._replace(values=held | last.values, label=f"{last.label} at the same NEP")
    return *firsts, last


def _is_unusual(design: Design, steps: Steps) -> bool:
    return any(unusual_texts(design, steps))


def _rounded_steps(design: Design, changes: list[_Change]) -> list[Steps]:
    """Return the changes that meet every check once rounded, the most usual first.

    Each is tried to three digits, and then to five if three spoil it.
    """
    held: dict[int, Steps] = {}
    changes = sorted(changes, key=lambda change: (_rank(change.moves), change.size))
    for digits in (3, 5):
        left = [index for index in range(len(changes)) if index not in held]
        tried = [_rounded_values(changes[index], digits) for index in left]
        passes = excesses(design, tried, _EVERY_CHECK) <= 0
        for index, values, is_met in zip(left, tried, passes, strict=True):
            if is_met:
                held[index] = _steps(design, changes[index], values)
    # An input that can go either way is offered the shorter way only.
    by_inputs: dict[frozenset[str], Steps] = {}
    for index, steps in sorted(held.items()):
        by_inputs.setdefault(frozenset(changes[index].unrounded), steps)
    return sorted(by_inputs.values(), key=lambda steps: _is_unusual(design, steps))


def _ends(paths: Sequence[Path]) -> list[_Change]:
    """Return the change at the end of each path that was followed until it met its limits."""
    return [_Change(p.moves, p.values(p.meets[0]), p.meets[0]) for p in paths if p.meets]


def _followed_by(design: Design, firsts: list[tuple[_Change, Move]], wanted: Mask) -> list[_Change]:
    """Return each first change joined with the least of its second move, where that is enough."""
    paths = [Path((move,), _rounded_values(first, 3)) for first, move in firsts]
    follow(design, paths, wanted)
    return [
        _Change(
            (*first.moves, move),
            path.values(path.meets[0]) | first.unrounded,
            first.size + path.meets[0],
        )
        for (first, move), path in zip(firsts, paths, strict=True)
        if path.meets
    ]


def _pairs_for_resources(design: Design, singles: list[Path], missed: Mask) -> list[_Change]:
    """Return pairs in which one change mends the power or the volume, and the other the link."""
    mending = [Path(path.moves, {}) for path in singles]
    follow(design, mending, missed & _RESOURCES)
    firsts = [
        (first, path.moves[0])
        for first in _ends(mending)
        for path in singles
        if path.moves[0].key not in first.unrounded
    ]
    return _followed_by(design, firsts, _EVERY_CHECK)


def _pairs_for_link(design: Design, singles: list[Path], missed: Mask) -> list[_Change]:
    """Return pairs of changes that mend the link together, when neither does alone.

    First the inputs that helped most are moved two at a time, by equal strengths. That takes one of
    them further than it need go. So each in turn is then brought back to the least that works with
    the other held, starting with either one.
    """
    # The last path of each input is kept: its better direction, or on a tie the rising one.
    by_help = sorted(singles, key=lambda path: (-path.least_excess, path.moves[0].sign))
    helping = {path.moves[0].key: path for path in by_help}
    ranked = sorted(helping.values(), key=lambda path: (_rank(path.moves), path.least_excess))
    pairs = combinations(ranked[:_PAIRED_INPUTS], 2)
    together = [Path(first.moves + second.moves, {}) for first, second in pairs]
    follow(design, together, missed)

    changes = []
    for change in _ends(together):
        changes += [change, change._replace(moves=change.moves[::-1])]
    for _ in range(2):
        firsts = []
        for (eased, kept), unrounded, size in changes:
            firsts.append((_Change((kept,), {kept.key: unrounded[kept.key]}, size / 2), eased))
        # The eased move comes last in the result, so the next round eases the other one.
        changes = _followed_by(design, firsts, missed)
    return changes


def _missed(design: Design) -> Mask:
    return check_excesses([design], FULL)[:, 0] > 0


@lru_cache(maxsize=32)
def _first_choices(design: Design) -> list[Steps]:
    """Return the change of the most preferred input, if its value is a usual one."""
    if not (missed := _missed(design)).any():
        return []
    paths = [Path((move,), {}) for move in _moves(design) if _declared(move).preference == 0]
    follow(design, paths, missed)
    return [one for one in _rounded_steps(design, _ends(paths)) if not _is_unusual(design, one)]


@lru_cache(maxsize=32)
def _singles_or_pairs(design: Design) -> list[Steps]:
    """Return the change of each input, or if none is enough, of some pairs of the common ones."""
    if not (missed := _missed(design)).any():
        return []
    singles = [Path((move,), {}) for move in _moves(design)]
    follow(design, singles, missed)
    if found := _rounded_steps(design, _ends(singles)):
        return found
    common = [path for path in singles if design_specs()[path.moves[0].key].common]
    find_pairs = _pairs_for_resources if (missed & _RESOURCES).any() else _pairs_for_link
    return _rounded_steps(design, find_pairs(design, common, missed))[:_PAIRS_OFFERED]


def _first_input(case: Case) -> Iterator[Ladder]:
    return ([steps] for steps in _first_choices(without_harmless_extremes(case.design)))


def _other_inputs(case: Case) -> Iterator[Ladder]:
    design = without_harmless_extremes(case.design)
    offered = [step.unrounded.keys() for (step,) in _first_choices(design)]
    for steps in _singles_or_pairs(design):
        moved = {key for step in steps for key in step.unrounded}
        # Real satellites keep their orbits.
        is_fixed = not case.scenario.contacts.is_designed and any(
            key.startswith("orbit.") for key in moved
        )
        if moved not in offered and not is_fixed:
            yield [steps]


def _overhead(case: Case) -> Iterable[Ladder]:
    limits = case.design.requirement
    least = least_fec_overhead(limits)
    return [[(setting("requirement.fec_overhead", limits.fec_overhead, round_up(least), least),)]]


# The first choice is found by itself, since all the others together take five times as long.
FIRST_CHOICE = Lever("the laser", _first_input)
OTHER_INPUTS = Lever("each input of the link", _other_inputs, offers_each=True)
OVERHEAD = Lever("a stronger code", _overhead)
