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
from engine.scenario.redesign import redesigned
from engine.scenario.scenario import Scenario
from engine.scenario.tabular import Tabular

_POINTS = 400
_RAREST, _DEEPEST_DB = 1e-9, 60


@dataclass(frozen=True, eq=False, repr=False)
class GainDistribution(Tabular):
    """The distribution of the gain at one range, as `gain_distribution` returns it.

    Attributes
    ----------
    range_km : float
        The range, in km.
    gain_db : ndarray
        400 evenly spaced gains from the laser to the detector in dB, ending at the peak.
    density_per_db : ndarray
        The probability density over the step that ends at each gain, per dB.
    probability_below : ndarray
        The probability of a lower gain, which includes the time with no return at all.
    outage_gain_db : float or None
        The gain below which the link is in outage, in dB. None if no gain is enough.

    Examples
    --------
    >>> import engine
    >>> gains = engine.gain_distribution(engine.Scenario())
    >>> len(gains.gain_db), round(float(gains.probability_below[-1]), 6)
    (400, 1.0)
    """

    range_km: float
    gain_db: Array
    density_per_db: Array
    probability_below: Array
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
    """Compute the probability distribution of the round-trip gain at one range.

    Parameters
    ----------
    scenario : Scenario
        The inputs.
    range_km : float or str, optional
        The range in km. The default is the design range.
    method : {"quadrature", "monte-carlo"}, default "quadrature"
        How the fading is integrated.

    Returns
    -------
    GainDistribution
        The density and the cumulative probability against the gain in dB.

    Raises
    ------
    ScenarioError
        If the range or the method is not allowed.

    Examples
    --------
    >>> import engine
    >>> gains = engine.gain_distribution(engine.Scenario(), 500)
    >>> round(float(gains.gain_db[-1] - gains.outage_gain_db), 1)  # dB from the peak to an outage
    5.5
    """
    check_method(method)
    if range_km is not None:
        scenario = redesigned(
            scenario, {"range.design_km": checked_ranges_km(scenario, [range_km])[0]}
        )
    link = design_link(scenario)
    distribution = distribution_of(link)
    no_return = distribution.below[0, 2]
    faint_db, top_db = link.gain_db(
        np.array([distribution.quantile_w(no_return + _RAREST)[0], distribution.edges_w[0, -1]])
    )
    gain_db = np.linspace(
        top_db - np.clip(top_db - faint_db, 0.01, _DEEPEST_DB), top_db, _POINTS + 1
    )
    if method == "monte-carlo":
        distribution = draw(link, scenario.simulation, silent).distribution
    powers_w = link.on_state_source_w() * 10 ** (gain_db[:, None] / 10)
    below = np.array([distribution.probability_below(power_w)[0] for power_w in powers_w])
    density = np.diff(below) / np.diff(gain_db)
    return GainDistribution(
        design_range_km(scenario), gain_db[1:], density, below[1:], outage_gain_db(scenario)
    )
