"""The table of requirements, which is the one verdict on a link and its mission."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from engine.analysis.limits import State
from engine.scenario.labels import listed

RowState = State | Literal["undecided"]
_BEST_FIRST: tuple[RowState, ...] = ("passes", "caution", "undecided", "fails")
_FAILURE_NAMES = {
    "ber": "BER",
    "outage": "outage",
    "power": "CubeSat power",
    "volume": "volume",
    "saturation": "saturation",
    "contact": "contact",
    "data": "data",
    "latency": "latency",
    "life": "early re-entry",
}


@dataclass(frozen=True)
class RequirementRow:
    """One requirement, with what is achieved against it.

    Attributes
    ----------
    name : str
        As in `failures`: ber, outage, power or volume for the link, and contact, data, latency or
        life for the mission. Either may have saturation, which has no figures and stands only if it
        is missed.
    required, achieved : float or None
        The limit, and the figure that is held against it. Contact has no limit, and its figure is
        the longest gap. For data, both are the fraction of it that is kept.
    margin : float or None
        What is to spare, which is negative if the limit is missed. For BER and outage it is path
        loss, after the required margin, and for data it is storage. None if no amount is enough,
        or if nothing limits it.
    unit : str
        The unit of all three figures, except that a BER, an outage or a fraction has none.
    met : bool
        Whether the requirement is met.

    Examples
    --------
    >>> import engine
    >>> row = engine.evaluate(engine.Scenario()).requirements[1]
    >>> row.name, row.required, round(row.margin, 1), row.unit, row.met
    ('outage', 0.0001, -1.3, 'dB', False)
    """

    name: str
    required: float | None
    achieved: float | None
    margin: float | None
    unit: str
    met: bool
    remark: str = ""
    """A few words that the figure needs beside it."""
    has_caution: bool = False
    is_decided: bool = True
    """False while its study is running, or if that study cannot be made."""

    @property
    def state(self) -> RowState:
        """Return whether it passes, passes with a caution, fails, or is not yet decided."""
        if not self.is_decided:
            return "undecided"
        if not self.met:
            return "fails"
        return "caution" if self.has_caution else "passes"

    def to_dict(self) -> dict[str, Any]:
        """Return the row as it stands in the JSON."""
        names = ("name", "required", "achieved", "margin", "unit", "met")
        return {name: getattr(self, name) for name in names}


SATURATION_MISSED = RequirementRow(
    "saturation", None, None, None, "", False, "The link does not close with the laser backed off"
)


def failure_names_text(failures: Iterable[str]) -> str:
    """Return the requirements that are missed as a list in words, to follow "fails on"."""
    return listed([_FAILURE_NAMES[name] for name in failures])


def outcome_text(failures: Sequence[str], has_caution: bool) -> str:
    """Return a verdict in a few words."""
    if failures:
        return f"Fails on {failure_names_text(failures)}"
    return "Passes with a caution" if has_caution else "Passes"


@dataclass(frozen=True)
class RequirementTable:
    """The link's rows, at its design range, and those of any mission, over its life."""

    range_km: float
    link: tuple[RequirementRow, ...]
    years: int = 0
    mission: tuple[RequirementRow, ...] = ()

    @property
    def rows(self) -> tuple[RequirementRow, ...]:
        """Return every row, the link's first."""
        return self.link + self.mission

    @property
    def state(self) -> RowState:
        """Return the worst row's state. So a table is never green while a row is undecided."""
        return max((row.state for row in self.rows), key=_BEST_FIRST.index)

    @property
    def heading(self) -> str:
        """Return the state in a few words, with every requirement that is missed."""
        if self.state == "undecided":
            return "Not yet decided"
        failures = [row.name for row in self.rows if row.state == "fails"]
        outcome = outcome_text(failures, has_caution=self.state == "caution")
        return outcome if self.mission else f"The link {outcome[0].lower()}{outcome[1:]}"

    @property
    def binding(self) -> RequirementRow:
        """Return the row with the least margin in dB. One that no power can meet has the least."""
        in_db = [row for row in self.link if row.unit == "dB"]
        return min(in_db, key=lambda row: float("-inf") if row.margin is None else row.margin)
