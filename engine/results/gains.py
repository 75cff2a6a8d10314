"""The distribution of the round-trip gain."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analysis.arguments import checked_ranges_km
from engine.analysis.fading import distribution_of, outage_gain_db
from engine.link.link import design_link
from engine.metrics.simulate import draw
from engine.numerics.arrays import Array
from engine.numerics.progress import silent
from engine.results.evaluation import check_method
from engine.scenario.design import design_range_km
from engine.scenario.scenario import Scenario
from engine.scenario.tabular import Tabular

_POINTS = 400
_RAREST, _DEEPEST_DB = 1e-9, 60


@dataclass(frozen=True, eq=False, repr=False)
class GainDistribution(Tabular):
    range_km: float
    gain_db: Array
    """Evenly spaced, up to the peak."""
    density_per_db: Array
    """Over the step that ends at each gain."""
    probability_below: Array
    """It includes the time with no return at all."""
    outage_gain_db: float | None

    def _summary(self) -> str:
        median_db = np.interp(0.5, self.probability_below, self.gain_db)
        return f"At {self.range_km:g} km, with a median of {median_db:.2f} dB."

    def _rows(self) -> list[dict[str, Any]]:
        names = ("gain_db", "density_per_db", "probability_below")
        columns = (getattr(self, name).tolist() for name in names)
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def gain_distribution(
    scenario: Scenario, range_km: float | str | None = None, method: str = "quadrature"
) -> GainDistribution:
    """At this range, or at the design range. Raises ScenarioError for bad input."""
    check_method(method)
    if range_km is not None:
        scenario = scenario.with_values(
            {"range.design_km": checked_ranges_km(scenario, [range_km])[0]}
        )
    link = design_link(scenario)
    found = distribution_of(link)
    dark = found.below[0, 2]
    faint_db, top_db = link.gain_db(
        np.array([found.quantile_w(dark + _RAREST)[0], found.edges_w[0, -1]])
    )
    gain_db = np.linspace(
        top_db - np.clip(top_db - faint_db, 0.01, _DEEPEST_DB), top_db, _POINTS + 1
    )
    if method == "monte-carlo":
        found = draw(link, scenario.simulation, silent).distribution
    powers_w = link.on_state_source_w() * 10 ** (gain_db[:, None] / 10)
    below = np.array([found.probability_below(power_w)[0] for power_w in powers_w])
    density = np.diff(below) / np.diff(gain_db)
    return GainDistribution(
        design_range_km(scenario), gain_db[1:], density, below[1:], outage_gain_db(scenario)
    )
