"""How much margin is left once the inputs' tolerances are allowed for?"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from engine.advice.model import Finding
from engine.advice.summaries.tolerances import rss_text, tolerance_notices
from engine.analysis.budget import Budget
from engine.analysis.chance import Chance, chance_of_passing
from engine.analysis.control_table import COLUMNS, control_table
from engine.analysis.tolerance_effects import (
    Effect,
    effects_of,
    rss_margin_db,
)
from engine.numerics.progress import Progress, silent
from engine.scenario.scenario import Scenario, scenario_document
from engine.scenario.tabular import Tabular


@dataclass(frozen=True, repr=False)
class TolerancedBudget(Tabular):
    """The link budget with its tolerances, as `budget` returns it.

    The required margin is not subtracted from its margins. The binding margin is the smaller of
    the margins on BER and on outage, or with retransmission the margin on outage. The chance of
    passing is computed when it is first read.

    Attributes
    ----------
    scenario : Scenario
        The inputs.
    nominal, adverse, favourable : Budget
        The budget at the design range, as it is and with every input at that extreme at once.
    effects : tuple of Effect
        The change of the binding margin for each tolerance alone, in the scenario's order.
    rss_margin_db : float or None
        A limit's nominal margin, less the root sum of squares of what each input's worse extreme
        costs it, for the limit where that is least. None if no power is enough at the nominal
        values, or at any one extreme.
    chance_of_passing : float
        The fraction of 2000 builds whose link meets every limit, with the required margin.
    chance_interval : tuple of float
        Its 95% interval.
    chance_of_failing : dict of str to float
        The fraction of the builds that miss each limit. A build may miss several.
    notices : tuple of Finding
        Warnings about the tolerances.

    Examples
    --------
    >>> import engine
    >>> table = engine.budget(engine.Scenario())
    >>> table.adverse == table.nominal, table.chance_of_passing
    (True, 0.0)
    """

    scenario: Scenario
    nominal: Budget
    adverse: Budget
    favourable: Budget
    effects: tuple[Effect, ...]
    rss_margin_db: float | None
    notices: tuple[Finding, ...]
    _progress: Progress

    @cached_property
    def _chance(self) -> Chance:
        return chance_of_passing(self.scenario, self._progress)

    @property
    def chance_of_passing(self) -> float:
        """The fraction of the builds whose link meets every limit, with the required margin."""
        return self._chance.of_passing

    @property
    def chance_interval(self) -> tuple[float, float]:
        """The 95% interval of the chance of passing."""
        return self._chance.interval

    @property
    def chance_of_failing(self) -> dict[str, float]:
        """The fraction of the builds that miss each limit."""
        return dict(self._chance.of_failing)

    def _summary(self) -> str:
        return rss_text(self.scenario) if self.effects else "No input has a tolerance."

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"name": name, "label": label, "unit": unit, **dict(zip(COLUMNS, values, strict=True))}
            for name, label, unit, values in control_table(self.scenario).lines
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return what `retrolink budget --format json` prints."""
        return {
            "scenario": scenario_document(self.scenario),
            **{column: getattr(self, column).to_dict() for column in COLUMNS},
            "effects": [effect._asdict() for effect in self.effects],
            "rss_margin_db": self.rss_margin_db,
            "chance_of_passing": self.chance_of_passing,
            "chance_interval": list(self.chance_interval),
            "chance_of_failing": self.chance_of_failing,
            "notices": [notice.to_dict() for notice in self.notices],
        }


def budget(scenario: Scenario, *, progress: Progress = silent) -> TolerancedBudget:
    """Compute the link budget at the design range, with the scenario's tolerances.

    For the chance of passing, each input is drawn from a triangle that runs from one of its
    extremes to the other, and peaks at its nominal value. The draws follow `simulation.seed`.

    Parameters
    ----------
    scenario : Scenario
        The inputs. Its `tolerances` give up to 20 of them an adverse and a favourable value.
    progress : callable, optional
        Called with the fraction done, from 0 to 1, and a short remark, while the builds are drawn.

    Returns
    -------
    TolerancedBudget
        The three budgets, each tolerance's effect, the RSS margin and the chance of passing.

    Examples
    --------
    >>> import engine
    >>> power = {"key": "interrogator.power_w", "adverse": "2500 mW", "favourable": 5}
    >>> scenario = engine.Scenario().with_values({"interrogator.power_w": 5, "tolerances": [power]})
    >>> table = engine.budget(scenario)
    >>> round(table.nominal.outage_margin_db, 1), round(table.adverse.outage_margin_db, 1)
    (2.7, -0.3)
    """
    nominal, adverse, favourable = control_table(scenario).budgets
    notices = tuple(tolerance_notices(scenario))
    effects, margin_db = effects_of(scenario), rss_margin_db(scenario)
    return TolerancedBudget(
        scenario, nominal, adverse, favourable, effects, margin_db, notices, progress
    )
