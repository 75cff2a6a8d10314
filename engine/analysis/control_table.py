"""The design control table: the link budget when nominal, adverse and favourable, line by line."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from engine.analysis.budget import TERM_LABELS, Budget, budget_of
from engine.link.link import design_link
from engine.metrics.performance import CRITERIA, Criterion
from engine.metrics.rate_rules import rule_for
from engine.scenario.design import Design, design_of
from engine.scenario.tolerances import SIDES, Toleranced, build_at

COLUMNS = ("nominal", *SIDES)
_LIMIT_NAMES = {"ber": "the FEC limit", "outage": "the outage limit"}


class Line(NamedTuple):
    """One line of the table."""

    name: str
    label: str
    unit: str
    values: tuple[float | None, ...]
    """One for each of `COLUMNS`. None means that no power is enough."""


@dataclass(frozen=True)
class ControlTable:
    """The budget of each of `COLUMNS`, and the lines in which they are set side by side."""

    budgets: tuple[Budget, ...]
    criteria: tuple[Criterion, ...]
    """The limits that bind under the design's rate rule."""

    @property
    def range(self) -> Line:
        """Return the range of each column. A tolerance on it or on an altitude can move it."""
        return Line("range", "Range", "km", tuple(one.range_km for one in self.budgets))

    @property
    def terms(self) -> list[Line]:
        """Return the gains and losses. A term that one column lacks is 0 dB there."""
        columns = [{term.name: term.db for term in one.terms} for one in self.budgets]
        laser = Line("laser", "Laser power", "dBm", tuple(column["laser"] for column in columns))
        return [
            laser,
            *(
                Line(name, label, "dB", tuple(column.get(name, 0.0) for column in columns))
                for name, label in TERM_LABELS.items()
                if any(name in column for column in columns)
            ),
        ]

    @property
    def binding_margins_db(self) -> tuple[float | None, ...]:
        """Return each column's least margin among the limits that bind."""
        return tuple(one.margin_db(one.binding(self.criteria)) for one in self.budgets)

    def _limit_lines(self, criterion: Criterion) -> Iterator[Line]:
        """A margin scales the mean power, so what it leaves is the mean that this fading needs."""
        limit = _LIMIT_NAMES[criterion]
        margins_db = tuple(one.margin_db(criterion) for one in self.budgets)
        needed_dbm = tuple(
            None if margin_db is None else one.received_dbm - margin_db
            for one, margin_db in zip(self.budgets, margins_db, strict=True)
        )
        yield Line(f"{criterion}_power", f"Required by {limit}", "dBm", needed_dbm)
        remark = "" if criterion in self.criteria else ", which does not apply"
        yield Line(f"{criterion}_margin", f"Margin to {limit}{remark}", "dB", margins_db)

    @property
    def totals(self) -> list[Line]:
        """Return the lines from the power received to what is spare."""
        received_dbm = tuple(one.received_dbm for one in self.budgets)
        required_db = tuple(one.required_margin_db for one in self.budgets)
        spare_db = tuple(one.spare_db(one.binding(self.criteria)) for one in self.budgets)
        return [
            Line("received", "Mean power received", "dBm", received_dbm),
            *(line for criterion in CRITERIA for line in self._limit_lines(criterion)),
            Line("binding_margin", "Binding margin", "dB", self.binding_margins_db),
            Line("required_margin", "Required margin", "dB", required_db),
            Line("spare", "Spare margin", "dB", spare_db),
        ]

    @property
    def lines(self) -> list[Line]:
        """Return every line in order. The range leads them if it is not the same in each column."""
        ranges = [self.range] if len(set(self.range.values)) > 1 else []
        return [*ranges, *self.terms, *self.totals]


@lru_cache(maxsize=64)
def _budget(build: Design) -> Budget:
    return budget_of(design_link(build))


def control_table(design: Toleranced) -> ControlTable:
    """Return the table at the design range. With no tolerances, its columns are the same."""
    builds = design_of(design), *(build_at(design, side) for side in SIDES)
    return ControlTable(tuple(map(_budget, builds)), rule_for(design.requirement).criteria)
