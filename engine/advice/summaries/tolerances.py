"""What a design's tolerances do to its margin, in sentences."""

import math
from collections.abc import Iterable, Iterator

from engine.advice.model import Finding
from engine.advice.rounding import margin_text, round_down, round_up
from engine.analysis.chance import BUILDS, Chance
from engine.analysis.control_table import control_table
from engine.analysis.tolerance_effects import (
    reversed_keys,
    rss_margin_db,
    tolerance_costs_db,
    tolerances_exceed_margin,
)
from engine.scenario.labels import listed, lower_first
from engine.scenario.tolerances import TOLERANCED_SPECS, Toleranced

_COSTLIEST_NAMED, _LEAST_NAMED_DB = 3, 0.005
_LIMIT_NAMES = {"ber": "BER", "power": "CubeSat power"}


def _name(key: str) -> str:
    return lower_first(TOLERANCED_SPECS[key].short_label)


def input_names_text(keys: Iterable[str], joined_by: str = "and") -> str:
    """Return the inputs with these keys as a list in words."""
    return listed([_name(key) for key in keys], joined_by)


def rss_text(design: Toleranced) -> str:
    """Return a sentence on the RSS margin and the required one, or on why there is none."""
    margin_db, required_db = rss_margin_db(design), design.requirement.margin_db
    if margin_db is not None:
        side = "is under" if margin_db < required_db else "meets"
        has_spare = 0 < required_db <= margin_db
        spare = (
            f" That leaves {margin_text(margin_db - required_db)} to spare." if has_spare else ""
        )
        return (
            f"With the tolerances added by root sum of squares (RSS), the binding margin is "
            f"{margin_text(margin_db)}, which {side} the {required_db:g} dB required.{spare}"
        )
    if hopeless := [key for key, db in tolerance_costs_db(design).items() if math.isinf(db)]:
        whose = "any one of " if hopeless[1:] else ""
        return (
            f"There is no RSS margin, because no power is enough once {whose}the "
            f"{input_names_text(hopeless)} is at its worse extreme."
        )
    return "There is no RSS margin, because no power is enough even for the nominal design."


def costliest_text(design: Toleranced) -> Iterator[str]:
    """Yield a sentence that names the tolerances which cost most, if any costs a finite amount."""
    costs_db = tolerance_costs_db(design)
    finite = [(key, db) for key, db in costs_db.items() if _LEAST_NAMED_DB <= db < math.inf]
    named = [f"{_name(key)} ({db:.2f} dB)" for key, db in finite[:_COSTLIEST_NAMED]]
    other = "other " if math.inf in costs_db.values() else ""
    if named[1:]:
        yield f"The {other}tolerances that cost most are those on {listed(named)}."
    elif named:
        yield f"The only {other}tolerance that costs margin is that on {named[0]}."


def extremes_text(design: Toleranced) -> Iterator[str]:
    """Yield sentences on the binding margin in each column, and on why a column has none."""
    nominal_db, *extremes_db = control_table(design).binding_margins_db
    if nominal_db is None:
        return
    adverse, favourable = (
        "no power is enough" if db is None else f"it is {margin_text(db)}" for db in extremes_db
    )
    yield (
        f"The nominal binding margin is {margin_text(nominal_db)}. With every input favourable "
        f"at once {favourable}. With every input adverse {adverse}."
    )
    if extremes_db[0] is None and rss_margin_db(design) is not None:
        yield (
            "No single input has that effect. Together they set a limit that more power cannot "
            "overcome, and the chance of passing tells how likely that is."
        )


def tolerance_notices(design: Toleranced) -> Iterator[Finding]:
    """Yield a warning if the RSS margin is too small, and one if any extremes are reversed."""
    if tolerances_exceed_margin(design):
        text = " ".join((rss_text(design), *costliest_text(design)))
        yield Finding("tolerances_exceed_margin", text, "outage", "failure")
    if keys := reversed_keys(design):
        yield Finding(
            "tolerances_reversed",
            f"For the {input_names_text(keys)}, the adverse value leaves more margin than the "
            "favourable one. The RSS margin takes the worse of the two, but the adverse column is "
            "too optimistic until they are swapped.",
        )


def _chance_percent_text(chance: Chance) -> str:
    """Return the chance of passing with its interval, whose ends are rounded outwards."""
    low, high = (100 * end for end in chance.interval)
    if low == high:
        return f"{low:g}%"
    return (
        f"{round_down(100 * chance.of_passing, places=1):g}% (95% interval: "
        f"{round_down(low, places=1):g}% to {round_up(high, places=1):g}%)"
    )


def chance_text(chance: Chance) -> str:
    """Return the sentences on the chance of passing, and on the limits that builds miss."""
    opening = f"The link's chance of passing is {_chance_percent_text(chance)}"
    if chance.interval[0] == chance.interval[1]:
        return f"{opening}, since no input varies."
    missed = [
        f"{round(fraction * BUILDS)} on {_LIMIT_NAMES.get(name, name)}"
        for name, fraction in chance.of_failing.items()
        if fraction
    ]
    verb = "fails" if missed and missed[0].startswith("1 ") else "fail"
    outcome = listed(missed).replace(" on ", f" {verb} on ", 1) if missed else "none fails"
    return f"{opening}. Of {BUILDS} builds drawn within the tolerances, {outcome}."
