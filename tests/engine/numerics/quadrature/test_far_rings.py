"""Pointing errors that cross hundreds of a pattern's rings, against a sum over every one."""

import numpy as np
import pytest
from scipy import stats

from engine.link.link import design_link
from engine.numerics.quadrature.distributions import distributions, factor_segments, peak_power_w
from tests.support.accuracy import default_against_fine
from tests.support.missions import PAPER
from tests.support.scenarios import extreme_built_link, extreme_link


def beam(bias_urad, jitter_urad, obscuration):
    laser = {"bias_urad": bias_urad, "jitter_urad": jitter_urad, "obscuration": obscuration}
    still = {"retroreflector.pointing_3sigma_deg": 0, "receiver.jitter_urad": 0}
    return PAPER.with_values({"interrogator": laser} | still)


def densely(factor):
    """The factor at 200,000 even angles, and the probability of each."""
    (sigma,), (offset,) = factor.jitter_rad, factor.offset_rad
    angle = np.linspace(max(offset - 8 * sigma, 0), offset + 8 * sigma, 200_000)
    weight = stats.rice.pdf(angle / sigma, offset / sigma)
    return np.abs(factor.amplitude(angle[None])[0]) ** 2, weight / weight.sum()


@pytest.mark.parametrize(
    ("index", "scenario"),
    [
        (0, lambda: beam(1317, 54, 0)),
        (0, lambda: beam(2053, 156, 0.155)),
        (0, lambda: beam(5000, 400, 0.1)),
        (1, lambda: extreme_built_link(370)),
        (2, lambda: extreme_built_link(533)),
    ],
)
def test_the_mean_is_right_wherever_aliasing_starts(index, scenario):
    link = design_link(scenario())
    power, probability = densely(link.factors()[index])
    error_db = 10 * np.log10(factor_segments(link)[index].mean[0] / (power @ probability))
    assert abs(error_db) < 0.01


@pytest.mark.parametrize("laser", [(0, 150, 0.15), (300, 73, 0.11), (927, 42, 0)])
def test_an_obscured_or_biased_beam_keeps_its_distribution(laser):
    link = design_link(beam(*laser))
    power, probability = densely(link.factors()[0])
    segments = factor_segments(link)
    power_w = power * peak_power_w(link, segments) / segments[0].peak
    levels_w = np.quantile(power_w, [0.1, 0.3, 0.5], weights=probability, method="inverted_cdf")
    ((_, distribution, _),) = distributions(link, levels_w[:1])
    found = [distribution.probability_below(level_w[None])[0] for level_w in levels_w]
    assert found == pytest.approx([0.1, 0.3, 0.5], rel=0.02)


def test_the_air_of_a_quiet_link_with_jitter_of_nine_beams():
    shares, _ = default_against_fine(extreme_link(170))
    assert shares["air_bits"] < 1
