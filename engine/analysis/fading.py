"""How the channel gain g is distributed: its density, the depth of its fades, its percentiles.

A function that takes `settings` uses Monte Carlo if they are given, and quadrature otherwise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.link.link import Link, design_link, system_of
from engine.metrics.outage import threshold_of
from engine.metrics.simulate import draw
from engine.numerics.arrays import Array, decibels, or_none
from engine.numerics.distribution import Distribution
from engine.numerics.progress import Progress, portion, silent
from engine.numerics.quadrature.distributions import distributions
from engine.numerics.quadrature.resolution import DEFAULT
from engine.numerics.sampling.intervals import count_interval, mean_interval
from engine.physics import orbit
from engine.scenario.design import Design
from engine.scenario.study_settings import Simulation

# A plot needs 40 dB of fades and a smooth curve, but not the precision of the metrics.
_PICTURE = replace(
    DEFAULT, bulk_roughness=1, tail_roughness=0.3, least_span_nepers=9.5, rarest=1e-6
)
_CURVE_POINTS = 161
_MAP_ROWS = 90
# The map of the density reaches this far below the median, but no further below the threshold than
# the second figure, since a null of the return beam would squeeze the rest.
_MAP_DEPTH_DB, _MAP_DEEPEST_DB = 6, 20


@dataclass(frozen=True)
class Curve:
    """The points of one plotted line, and any 95% interval of `y`, shaped (points, 2)."""

    x: Array
    y: Array
    interval: Array | None = None


@dataclass(frozen=True)
class Fades:
    """The probability that the gain lies below each level in dB."""

    below: Curve
    threshold_db: float | None
    """The gain below which the link is in outage, or None if no gain is enough."""


@dataclass(frozen=True)
class GainMap:
    """The gain's probability density at each of some ranges."""

    range_km: Array
    gain_db: Array
    density_per_db: Array
    """Shaped (gains, ranges)."""
    median_db: Array
    """NaN where light returns for under half of the time."""
    threshold_db: float | None
    """The gain below which the link is in outage, or None if no gain is enough."""


def _threshold_w(link: Link) -> Array:
    return threshold_of(link.system)


def distribution_of(link: Link) -> Distribution:
    """Return the histogram of the received power by quadrature, for a link of one row."""
    return next(distributions(link, _threshold_w(link)))[1]


def _pictures(link: Link) -> list[Distribution]:
    """Return a histogram for each row, at the resolution that a plot needs."""
    by_row: dict[int, Distribution] = {}
    for rows, group, _ in distributions(link, np.full(len(link), np.inf), _PICTURE):
        by_row |= {row: group.take([index]) for index, row in enumerate(rows)}
    return [by_row[row] for row in range(len(link))]


def _below(distribution: Distribution, power_w: Array) -> Array:
    return np.asarray(np.interp(power_w, distribution.edges_w[0, 1:], distribution.below[0, 1:]))


def _densities(
    histograms: Sequence[Distribution], unit_w: Array, sampled: Sequence[Distribution] | None
) -> list[Curve]:
    """Return each row's probability density per dB, against its power in dB relative to `unit_w`.

    Each curve has its own grid, since their widths can differ greatly. The grid always comes from
    quadrature, and the density comes from `sampled` if that is given.
    """
    curves = []
    for row, exact in enumerate(histograms):
        zero_power_probability = exact.below[0, 2]
        faint_w = exact.quantile_w(zero_power_probability + 2e-3 * (1 - zero_power_probability))[0]
        top_db = float(decibels(exact.edges_w[0, -1] / unit_w[row]))
        depth_db = np.clip(top_db - decibels(faint_w / unit_w[row]), 0.01, 40)
        steps = 30 if sampled else 90
        edges_db = top_db + depth_db * np.arange(-steps, 2) / steps
        below = _below(sampled[row] if sampled else exact, unit_w[row] * 10 ** (edges_db / 10))
        curves.append(Curve((edges_db[1:] + edges_db[:-1]) / 2, np.diff(below) / np.diff(edges_db)))
    return curves


def _sampled(
    link: Link, settings: Simulation | None, progress: Progress
) -> list[Distribution] | None:
    if settings is None:
        return None
    return [
        draw(link.take([row]), settings, portion(progress, row, len(link))).distribution
        for row in range(len(link))
    ]


def _gain_densities(link: Link, settings: Simulation | None, progress: Progress) -> list[Curve]:
    return _densities(_pictures(link), link.on_state_source_w(), _sampled(link, settings, progress))


def round_trip_densities(
    designs: Sequence[Design],
    range_km: float,
    settings: Simulation | None = None,
    progress: Progress = silent,
) -> list[Curve]:
    """Return each design's probability density of the gain in dB, at this range."""
    link = system_of(*designs).at(np.full(len(designs), range_km * 1e3))
    return _gain_densities(link, settings, progress)


def _one_way(design: Design, field_rad: Array, transmit_jitter_rad: Array | None) -> Link:
    """Return the interrogator's beam and receiver as a one-way link, for each field of view."""
    link = design_link(*[design] * len(field_rad))
    system = replace(link.system, receiver=replace(link.system.receiver, field_rad=field_rad))
    if transmit_jitter_rad is not None:
        laser = replace(system.transmitter, jitter_rad=transmit_jitter_rad)
        system = replace(system, transmitter=laser)
    return system.one_way().at(link.range_m)


def one_way_densities(
    design: Design,
    divergence_per_jitter: Sequence[float] | None,
    fields_urad: Sequence[float],
    settings: Simulation | None = None,
    progress: Progress = silent,
) -> list[Curve]:
    """Return the density of the one-way gain in dB, for each half field of view of the receiver.

    `divergence_per_jitter` may give each curve's ratio of full divergence to transmit jitter.
    Otherwise the design's jitter is used.
    """
    jitter_rad = None
    if divergence_per_jitter:
        system = system_of(design)
        divergence_rad = system.transmitter.divergence_rad(system.wavelength_m, "one_over_e2")
        jitter_rad = divergence_rad / np.array(divergence_per_jitter)
    return _gain_densities(
        _one_way(design, np.array(fields_urad) * 1e-6, jitter_rad), settings, progress
    )


def capture_densities(
    design: Design,
    field_urad: float,
    aberration_urad: Sequence[float],
    settings: Simulation | None = None,
    progress: Progress = silent,
) -> list[Curve]:
    """Return the density of the captured fraction L_rx alone, in dB, for each aberration."""
    rows = len(aberration_urad)
    field_rad = np.full(rows, field_urad * 1e-6)
    link = _one_way(design, field_rad, transmit_jitter_rad=np.zeros(rows))
    link = replace(link, transverse_m_s=np.array(aberration_urad) / orbit.aberration_rad(1e6))
    beam = link.system.transmitter.factor(link.system.wavelength_m)
    unit_w = link.unfaded_power_w * beam.amplitude(beam.offset_rad[:, None])[:, 0] ** 2
    return _densities(_pictures(link), unit_w, _sampled(link, settings, progress))


def fades(design: Design, settings: Simulation | None = None, progress: Progress = silent) -> Fades:
    """Return the probability that the gain is below each level in dB, at the design range.

    Quadrature gives a smooth curve. Monte Carlo gives fewer points, each on an edge of its
    histogram and with a 95% interval, and leaves out the levels that no draw fell below.
    """
    link = design_link(design)
    exact, source_w = distribution_of(link), link.on_state_source_w()
    peak_w = exact.edges_w[0, -1]
    faint_w = min(
        max(exact.quantile_w(1e-13)[0], exact.edges_w[0, 2], peak_w * 1e-4), peak_w * 0.98
    )
    power_w = np.geomspace(faint_w, peak_w * 1.001, _CURVE_POINTS)
    threshold_db = outage_gain_db(design)
    if settings is None:
        below = exact.take(np.zeros(len(power_w), np.intp)).probability_below(power_w)
        return Fades(Curve(decibels(power_w / source_w), below), threshold_db)

    drawn = draw(link, settings, progress)
    edges_w, below = drawn.distribution.edges_w[0, 1:], drawn.distribution.below[0, 1:]
    at = np.unique(np.minimum(edges_w.searchsorted(power_w[::8]), len(edges_w) - 1))
    at = at[below[at] > 0]
    interval = count_interval(np.round(below[at] * settings.trials), settings.trials)
    if settings.sampling == "importance":
        squares = np.cumsum(drawn.square_mass[0])
        variance = squares[at] * (1 - below[at]) ** 2 + (squares[-1] - squares[at]) * below[at] ** 2
        interval = np.minimum(mean_interval(below[at], variance, np.zeros_like(variance)), 1)
    return Fades(Curve(decibels(edges_w[at] / source_w), below[at], interval), threshold_db)


def gain_percentiles_db(
    design: Design,
    range_km: Array,
    probabilities: Sequence[float],
    settings: Simulation | None = None,
    progress: Progress = silent,
) -> Array:
    """Return the gain in dB that is not exceeded with each probability, at each range.

    The result is shaped (probabilities, ranges). It is NaN where no light returns at that
    percentile, or where the draws are too few to show it.
    """
    link = system_of(design).at(range_km * 1e3)
    if settings:
        groups = [(np.arange(len(link)), draw(link, settings, progress).distribution)]
    else:
        groups = [group[:2] for group in distributions(link, np.full(len(link), np.inf), _PICTURE)]
    rarest = 10 / settings.trials if settings and settings.sampling == "plain" else 0
    power_w = np.empty((len(probabilities), len(link)))
    for rows, group in groups:
        for index, probability in enumerate(probabilities):
            lost = np.maximum(group.below[:, 2], rarest) >= probability
            power_w[index, rows] = np.where(lost, np.nan, group.quantile_w(probability))
    return link.gain_db(power_w)


def gain_map(design: Design, range_km: Array) -> GainMap:
    """Return the density of the gain in dB at each range, on one grid that holds the threshold."""
    link, threshold_db = system_of(design).at(range_km * 1e3), outage_gain_db(design)
    histograms = _pictures(link)
    peak_db = link.gain_db(np.array([one.edges_w[0, -1] for one in histograms]))
    median_w = [one.quantile_w(0.5)[0] if one.below[0, 2] < 0.5 else np.nan for one in histograms]
    median_db = link.gain_db(np.array(median_w))
    shown_db = np.array([*peak_db, *median_db, np.nan if threshold_db is None else threshold_db])
    lowest_db = np.nanmin(shown_db) - _MAP_DEPTH_DB
    if threshold_db is not None:
        lowest_db = max(lowest_db, min(threshold_db, np.nanmax(peak_db)) - _MAP_DEEPEST_DB)
    edges_db = np.linspace(lowest_db, np.nanmax(shown_db) + 1, _MAP_ROWS + 1)
    below = [
        _below(one, source_w * 10 ** (edges_db / 10))
        for one, source_w in zip(histograms, link.on_state_source_w(), strict=True)
    ]
    density_per_db = (np.diff(below) / np.diff(edges_db)).T
    middles_db = (edges_db[1:] + edges_db[:-1]) / 2
    return GainMap(range_km, middles_db, density_per_db, median_db, threshold_db)


def outage_gain_db(design: Design) -> float | None:
    """Return the gain in dB below which the link is in outage, or None if no gain is enough."""
    link = design_link(design)
    return or_none(link.gain_db(_threshold_w(link))[0])
