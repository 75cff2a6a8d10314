"""What to change: the least change of one input, or else of two, that makes a design pass.

A move is one direction of one input. `optimization.least_change` follows each move until the limits
are met. The value found is then rounded to the safe side and tried again, so that it is known to
work as it is written.

A move's strength is the logarithm of the ratio by which it changes its input, and a path's `meets`
holds the least strength that was seen to work, with its excess. An excess is how far a check is
missed. Each `missed` or `wanted` here is a mask over the names of the checks in `CHECKS`.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from engine.advice.remedies.cost import cost_text, unusual_text
from engine.advice.rounding import round_down, round_up
from engine.advice.verdict.idealisations import IDEALISATIONS, UNLIMITED_FIELD
from engine.analysis.derived import derived
from engine.analysis.design_metrics import candidate
from engine.analysis.limits import (
    assess,
    has_unlimited_field,
    is_fec_beyond_capacity,
    least_fec_overhead,
)
from engine.analysis.resources import resources_of
from engine.analysis.sweep import held_values
from engine.link.link import design_link
from engine.numerics.arrays import Mask
from engine.optimization.least_change import (
    CHECKS,
    Move,
    Path,
    check_excesses,
    excesses,
    follow,
)
from engine.physics.photodetector import quantum_efficiency
from engine.scenario import keys
from engine.scenario.design import Design, design_of, design_range_km, design_specs
from engine.scenario.errors import ScenarioError
from engine.scenario.fields import AsRemedy
from engine.scenario.labels import exact_label
from engine.scenario.redesign import redesigned
from engine.scenario.scenario import Scenario
from engine.scenario.unused import unused_keys

# Inputs that declare no preference come after those that do.
_NO_PREFERENCE = 3
_EVERY_CHECK = np.ones(len(CHECKS), bool)
_RESOURCES = np.isin(CHECKS, ("power", "volume"))
_PAIRED_INPUTS, _PAIRS_OFFERED = 7, 4
# Rounding may add this fraction of the change, before a value is given more digits.
_ROUNDING_FRACTION = 0.15


class Remedy(NamedTuple):
    """A change that makes a link or a mission pass, or removes a caution.

    Attributes
    ----------
    values : dict
        The keys to set, for `Scenario.with_values`. They are rounded to the safe side, and None
        unsets a key.
    unrounded : dict of str to float
        The least change that was found, before rounding.
    label, before, cost : str
        The new values, the old ones, and what the change costs, in words.
    cures : tuple of str
        The failures or the caution that it ends.

    Examples
    --------
    >>> import engine
    >>> remedy = engine.advise(engine.Scenario()).remedies[0]
    >>> remedy.values, remedy.cures
    ({'interrogator.power_w': 2.71}, ('outage',))
    """

    values: dict[str, Any]
    unrounded: dict[str, float]
    label: str
    before: str
    cost: str
    cures: tuple[str, ...]


def _moves(design: Design) -> Iterator[Move]:
    """Yield each direction in which an input may be changed, as its declaration allows."""
    unused = unused_keys(Scenario(**dict(design)))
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


def label_of(values: dict[str, float]) -> str:
    """Return the label of a remedy that sets these inputs of the link."""
    specs = design_specs()
    return " and ".join(
        f"{specs[key].short_label} {exact_label(key, v)}" for key, v in values.items()
    )


def _remedy(
    design: Design, change: _Change, values: dict[str, float], cures: Sequence[str]
) -> Remedy:
    """Return the remedy with these rounded values, and whatever else must be set with them."""
    changed = candidate(design, values, at_range=True)
    assert changed is not None, "it has just passed"
    others: dict[str, Any] = {
        key: value
        for key, value in held_values(design, values).items()
        if value != keys.value_at(design, key)
    }
    if any("altitude" in key for key in values):
        # An unset design range would move with the orbits, and plotted ranges may not suit them.
        others |= {"range.design_km": design_range_km(design)}
        others |= {
            f"range.{name}": None for name in ("start_km", "stop_km") if getattr(design.range, name)
        }
    return Remedy(
        others | values,
        change.unrounded,
        label_of(values),
        " and ".join(exact_label(move.key, float(f"{move.start:.4g}")) for move in change.moves),
        " ".join([cost_text(design, changed, values), *unusual_text(design, changed, values)]),
        tuple(cures),
    )


def _is_unusual(design: Design, remedy: Remedy) -> bool:
    return any(unusual_text(design, keys.changed(design, remedy.values), remedy.unrounded))


def _rounded_values(change: _Change, digits: int) -> dict[str, float]:
    return {move.key: _rounded(move, change.unrounded[move.key], digits) for move in change.moves}


def _remedies_that_hold(
    design: Design, changes: list[_Change], cures: Sequence[str]
) -> list[Remedy]:
    """Return the changes that meet every check once rounded, the most usual first.

    Each is tried to three digits, and then to five if three spoil it. Those that leave an input's
    usual span come last.
    """
    remedies: dict[int, Remedy] = {}
    changes = sorted(changes, key=lambda change: (_rank(change.moves), change.size))
    for digits in (3, 5):
        left = [index for index in range(len(changes)) if index not in remedies]
        tried = [_rounded_values(changes[index], digits) for index in left]
        passes = excesses(design, tried, _EVERY_CHECK) <= 0
        for index, values, is_met in zip(left, tried, passes, strict=True):
            if is_met:
                remedies[index] = _remedy(design, changes[index], values, cures)
    # An input that can go either way is offered the shorter way only.
    by_inputs: dict[frozenset[str], Remedy] = {}
    for _, remedy in sorted(remedies.items()):
        by_inputs.setdefault(frozenset(remedy.unrounded), remedy)
    return sorted(by_inputs.values(), key=lambda remedy: _is_unusual(design, remedy))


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


@lru_cache(maxsize=32)
def _failures(design: Design) -> tuple[str, ...]:
    return assess(design, design_link(design), resources_of(design)).failures


def _missed(design: Design) -> Mask:
    return check_excesses([design])[:, 0] > 0


@lru_cache(maxsize=32)
def _first_choices(design: Design) -> tuple[Remedy, ...]:
    """Return the remedy that changes the most preferred input, if its value is a usual one."""
    if not (missed := _missed(design)).any():
        return ()
    paths = [Path((move,), {}) for move in _moves(design) if _declared(move).preference == 0]
    follow(design, paths, missed)
    remedies = _remedies_that_hold(design, _ends(paths), _failures(design))
    return tuple(one for one in remedies if not _is_unusual(design, one))


def _singles_or_pairs(design: Design, missed: Mask) -> list[Remedy]:
    """Return the remedies for the `missed` checks, which meet all the others too.

    Pairs of the common inputs are tried only if no single change is enough.
    """
    cures = _failures(design)
    singles = [Path((move,), {}) for move in _moves(design)]
    follow(design, singles, missed)
    if remedies := _remedies_that_hold(design, _ends(singles), cures):
        return remedies
    common = [path for path in singles if design_specs()[path.moves[0].key].common]
    find_pairs = _pairs_for_resources if (missed & _RESOURCES).any() else _pairs_for_link
    return _remedies_that_hold(design, find_pairs(design, common, missed), cures)[:_PAIRS_OFFERED]


def _fec_remedies(design: Design) -> Iterator[Remedy]:
    """More overhead lowers the rate and moves no limit, so it needs no search."""
    if is_fec_beyond_capacity(design.requirement):
        key, least = "requirement.fec_overhead", least_fec_overhead(design.requirement)
        move = Move(key, design.requirement.fec_overhead, 1, 0, design_specs()[key].high)
        change = _Change((move,), {key: least}, 0)
        yield _remedy(design, change, {key: round_up(least)}, ["fec_beyond_capacity"])


def _real_field_remedies(design: Design) -> Iterator[Remedy]:
    """Yield the switch to the real field of view, with each change that the link then needs."""
    ideal = IDEALISATIONS[UNLIMITED_FIELD]
    real, before, cures = keys.changed(design, ideal.values), ideal.name, (UNLIMITED_FIELD,)
    if not _failures(real):
        yield Remedy(ideal.values, {}, "The real field of view", before, "It costs nothing.", cures)
        return
    for one in _remedies(real):
        label = f"{one.label}, with the real field of view"
        yield one._replace(values=ideal.values | one.values, label=label, cures=cures)


@lru_cache(maxsize=32)
def _remedies(design: Design) -> tuple[Remedy, ...]:
    if (missed := _missed(design)).any():
        return tuple(_singles_or_pairs(design, missed))
    for_field = _real_field_remedies(design) if has_unlimited_field(design) else ()
    return (*for_field, *_fec_remedies(design))


def _can_be_flown(scenario: Scenario, remedy: Remedy) -> bool:
    """Return whether the mission allows this change.

    A kept formation allows no other altitude, and a set search beam limits the link's own.
    """
    try:
        redesigned(scenario, remedy.values)
    except ScenarioError:
        return False
    return True


def remedies_for(scenario: Scenario) -> Iterator[Remedy]:
    """Yield changes that each make a failing link pass, or lift a caution on one that passes.

    They are for the nominal design, and say nothing of its tolerances. The first choice is found
    by itself, since the verdict's button needs no other and all of them take five times as long.
    """
    design, can_be_flown = design_of(scenario), partial(_can_be_flown, scenario)
    yield from filter(can_be_flown, firsts := _first_choices(design))
    offered = [one.unrounded.keys() for one in firsts]
    others = (one for one in _remedies(design) if one.unrounded.keys() not in offered)
    yield from filter(can_be_flown, others)


def link_fails(design: Design) -> bool:
    """Return whether the link misses a limit at its design range."""
    return bool(_failures(design_of(design)))


def failing_link_remedies(scenario: Scenario) -> tuple[Remedy, ...]:
    """Return the remedies for a link that fails, and none for one that only has a caution."""
    return tuple(remedies_for(scenario)) if link_fails(scenario) else ()
