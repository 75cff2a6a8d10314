"""The loss to a modulator's gaps, against the Fourier transform of the pupil that they mask."""

import numpy as np
import pytest

import engine
from engine.physics.modulator import grid_transmission
from tests.support.missions import mission

PITCH, PIXELS = 20, 48
X = np.arange(PITCH * PIXELS) - (PITCH * PIXELS - 1) / 2
PUPIL = np.hypot(X[:, None], X) < X.max()


def far_field_peak(open_samples, shift):
    """Light crosses the shifted grid, and then its mirror image on the way back."""
    is_open = (np.arange(len(X)) + shift) % PITCH < open_samples
    grid = is_open[:, None] & is_open
    masked = PUPIL & grid & grid[::-1, ::-1]
    return np.abs(np.fft.fft2(masked)).max() ** 2 / PUPIL.sum() ** 2


@pytest.mark.parametrize("open_samples", [9, 10, 13, 17, 19, 20])
def test_the_loss_is_that_of_the_worst_overlap(open_samples):
    peaks = [far_field_peak(open_samples, shift) for shift in np.arange(PITCH // 2)]
    # The pupil's edge cuts some pixels, which the formula leaves out.
    expected = pytest.approx(grid_transmission((open_samples / PITCH) ** 2), rel=0.02, abs=1e-12)
    assert min(peaks) == expected
    if open_samples >= 17:
        assert np.median(peaks) == expected


@pytest.mark.parametrize(("fill_factor", "loss_db"), [(0.7, 6.9), (0.9, 1.9)])
def test_the_link_pays_it_only_with_the_switch_on(fill_factor, loss_db):
    off, on = (
        engine.evaluate(mission({"modulator": {"fill_factor": fill_factor, **switch}}), 500)
        for switch in ({}, {"gaps_lose_light": True})
    )
    assert off.budget.received_dbm == engine.evaluate(mission(), 500).budget.received_dbm
    assert off.budget.received_dbm - on.budget.received_dbm == pytest.approx(loss_db, abs=0.05)


def test_no_light_returns_through_a_quarter_or_less():
    dark = mission({"modulator": {"fill_factor": 0.25, "gaps_lose_light": True}})
    result = engine.evaluate(dark, 500)
    assert (result.air_bits[0], result.outage[0]) == pytest.approx((0, 1), abs=1e-9)
    assert (result.reach.ber_km, result.budget.ber_margin_db) == (None, None)
