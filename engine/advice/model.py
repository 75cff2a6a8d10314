"""What the judge works with, and what it gives: requirements, findings, remedies and a verdict."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

from engine.advice.case import Case
from engine.scenario.errors import ScenarioError
from engine.scenario.labels import listed, lower_first

State = Literal["passes", "caution", "undecided", "fails"]


class Measure(NamedTuple):
    """What a case achieves against one requirement."""

    achieved: float | None
    margin: float | None
    met: bool
    remark: str = ""
    """A few words that the figure needs beside it."""
    margin_note: str = ""
    """Words that follow the margin, if something has already been taken off it."""
    is_bound: bool = False
    """Whether the true figure lies beyond the one that is given."""


class Requirement(ABC):
    """One row of the verdict. It says when it applies, judges, and explains its own failure.

    To add one, write a subclass and list an instance of it in `judge.REQUIREMENTS`.
    """

    name: str
    """Its name in `failures` and in the JSON."""
    label: str
    unit = ""
    is_of_link = False
    """Whether it holds for the link at its design range. The others hold for the mission's life."""
    is_shown_if_met = True
    notice_code = ""
    """If it has one, its reason for being missed is also listed among the notices."""

    @property
    def failure_name(self) -> str:
        """Return what follows the words "fails on"."""
        return lower_first(self.label)

    def applies(self, case: Case) -> bool:
        """Return whether this case has the row. It must not need the life to be flown."""
        return True

    def limit(self, case: Case) -> float | None:
        """Return the figure that is required, if there is one. It too must not need the life."""
        return None

    @abstractmethod
    def measure(self, case: Case) -> Measure:
        """Return what is achieved, and whether that is enough."""

    @abstractmethod
    def why_missed(self, case: Case, row: "RequirementRow") -> str:
        """Return one plain sentence on why the row is missed."""

    def limit_text(self, limit: float | None) -> str:
        """Return the table's cell for what is required."""
        return "" if limit is None else f"≤ {limit:.12g} {self.unit}".strip()

    def figure_texts(self, row: "RequirementRow") -> tuple[str, str]:
        """Return the table's cells for what is achieved, and for the margin."""
        return (
            "" if row.achieved is None else f"{row.achieved:.4g} {self.unit}".strip(),
            "" if row.margin is None else f"{row.margin:+.3g} {self.unit}".strip(),
        )


@dataclass(frozen=True)
class RequirementRow:
    """One requirement, with what is achieved against it.

    Attributes
    ----------
    name : str
        As in `failures`: ber, outage, power, volume, code or saturation for the link, and contact,
        data, latency, life, disposal or delta_v for the mission. Code and saturation stand only if
        they are missed.
    required, achieved : float or None
        The limit, and the figure that is held against it. For contact they are the longest wait and
        the longest gap. For data, both are the fraction of it that is delivered.
    margin : float or None
        What is to spare, which is negative if the limit is missed. For BER and outage it is path
        loss, after the required margin and any tolerances, and for data it is storage. None if no
        amount is enough, or if nothing limits it.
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

    requirement: Requirement = field(repr=False)
    name: str
    unit: str
    required: float | None
    achieved: float | None = None
    margin: float | None = None
    met: bool = False
    remark: str = ""
    margin_note: str = ""
    is_bound: bool = False
    is_decided: bool = True
    """False while the life is being flown, or if it cannot be."""

    @property
    def state(self) -> State:
        """Return whether it passes, fails, or is not yet decided."""
        if not self.is_decided:
            return "undecided"
        return "passes" if self.met else "fails"


@dataclass(frozen=True)
class Finding:
    """A warning that accompanies a result.

    Attributes
    ----------
    code : str
        A name that stays the same in later releases, for programs to test.
    message : str
        What is wrong and what to change, in sentences that may be reworded.
    severity : {"notice", "caution", "failure"}
        A notice leaves the verdict as it is, and a caution turns a pass amber. A failure repeats
        why a row of the verdict is missed.
    concerns : str
        The name of that row, or else of the page on which the finding is shown.

    Examples
    --------
    >>> import engine
    >>> narrow = engine.Scenario().with_values({"modulator.half_fov_deg": 1})
    >>> [notice.code for notice in engine.evaluate(narrow, 500).notices]
    ['outage_floor']
    """

    code: str
    message: str
    concerns: str = "Overview"
    severity: Literal["notice", "caution", "failure"] = "notice"
    is_listed: bool = True
    """Whether a result lists it among its notices. A caution may stand in the verdict alone."""

    def to_dict(self) -> dict[str, str]:
        """Return the finding as it stands in the JSON."""
        return {"code": self.code, "message": self.message, "severity": self.severity}


class Remedy(NamedTuple):
    """A change with which the whole verdict passes.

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
    outcome : str
        A sentence on how the mission then fares. It is empty for a link alone.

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
    cost: str = ""
    cures: tuple[str, ...] = ()
    outcome: str = ""

    @property
    def text(self) -> str:
        """Return the change, its cost and its outcome as one paragraph."""
        return f"{self.label}, instead of {self.before}. {self.cost} {self.outcome}".strip()


@dataclass(frozen=True)
class Verdict:
    """The judge's answer on one case, which every page, command and document shows."""

    case: Case
    rows: tuple[RequirementRow, ...]
    cautions: tuple[Finding, ...]
    error: ScenarioError | None = None
    """Why the life cannot be flown."""

    def decided(self) -> Self:
        """Return the verdict, or raise ScenarioError if its life cannot be flown."""
        if self.error:
            raise self.error
        return self

    @property
    def link_rows(self) -> tuple[RequirementRow, ...]:
        """Return the rows that hold at the design range."""
        return tuple(row for row in self.rows if row.requirement.is_of_link)

    @property
    def mission_rows(self) -> tuple[RequirementRow, ...]:
        """Return the rows that hold over the life."""
        return tuple(row for row in self.rows if not row.requirement.is_of_link)

    @property
    def missed(self) -> list[RequirementRow]:
        """Return the rows that are known to be missed."""
        return [row for row in self.rows if row.state == "fails"]

    @property
    def failures(self) -> list[str]:
        """Return the names of those rows."""
        return [row.name for row in self.missed]

    @property
    def passes(self) -> bool:
        """Return whether every row is decided and met. A caution does not count against this."""
        return all(row.met for row in self.rows)

    @property
    def state(self) -> State:
        """Return the verdict's colour. It is never green or amber while a row is undecided."""
        if not self.passes:
            return "fails" if self.missed else "undecided"
        return "caution" if self.cautions else "passes"

    @property
    def failures_text(self) -> str:
        """Return the rows that are missed as a list in words, to follow "fails on"."""
        return listed([row.requirement.failure_name for row in self.missed])

    @property
    def heading(self) -> str:
        """Return the state in a few words, with every requirement that is missed."""
        if self.state == "undecided":
            return "Not yet decided"
        outcome = "Passes with a caution" if self.cautions else "Passes"
        if self.missed:
            outcome = f"Fails on {self.failures_text}"
        return outcome if self.mission_rows else f"The link {lower_first(outcome)}"

    @property
    def binding(self) -> RequirementRow:
        """Return the link's row with the least margin in dB. One with none has the least."""
        in_db = (row for row in self.link_rows if row.unit == "dB")
        return min(in_db, key=lambda row: -math.inf if row.margin is None else row.margin)

    @cached_property
    def reasons(self) -> dict[str, str]:
        """Return why each row is missed, by its name. Finding that out may take another study."""
        return {row.name: row.requirement.why_missed(self.case, row) for row in self.missed}

    @property
    def reasons_text(self) -> str:
        """Return the reasons as one paragraph. Two rows that have one cause state it once."""
        return " ".join(dict.fromkeys(self.reasons.values()))

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Return what a result's notices take from the verdict: its cautions, and some reasons."""
        failures = (
            Finding(code, row.requirement.why_missed(self.case, row), row.name, "failure")
            for row in self.missed
            if (code := row.requirement.notice_code)
        )
        return *(one for one in self.cautions if one.is_listed), *failures

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict as it stands in every command's JSON."""
        names = ("name", "required", "achieved", "margin", "unit", "met")
        return {
            "passes": self.passes,
            "failures": self.failures,
            "cautions": [caution.code for caution in self.cautions],
            "requirements": [
                {name: getattr(row, name) for name in names}
                | {"reason": self.reasons.get(row.name)}
                for row in self.rows
                if row.is_decided
            ],
        }
