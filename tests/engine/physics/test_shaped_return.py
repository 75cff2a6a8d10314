"""The shaped pattern against a 2-D FFT of the pupil, closed forms and its energy."""

import numpy as np
import pytest

from engine.physics import shaped_return
from engine.physics.diffraction import uniform_amplitude
from engine.physics.gaussian_beam import gaussian_amplitude, gaussian_envelope
from engine.physics.shaped_return import (
    shaped_amplitude,
    shaped_envelope,
    shaped_pattern,
    spread_x,
    tilted_amplitude,
)

SHAPES = [(0, 0.65, 0), (4.4, 0, 0), (4.4, 0, 1), (10, -0.3, 1), (20, 1.5, 0), (18, 0.8, 1)]


def amplitude(x, lobe_x, waves, is_pair):
    return shaped_amplitude(*(np.array(value, float) for value in (x, lobe_x, waves, is_pair)))


def fft_pattern(lobe_x, waves, is_pair, across=512, size=1024):
    along = (np.arange(across) - across / 2 + 0.5) / (across / 2)
    rho = np.hypot(along, along[:, None])
    pupil = np.clip((1 - rho) * across / 2 + 0.5, 0, 1)
    phase = 2 * np.pi * waves * rho**2 + lobe_x * (np.abs(along) if is_pair else rho)
    field = np.fft.fft2(pupil * np.exp(1j * phase), (size, size))[:24, :24] / pupil.sum()
    return np.arange(24) * np.pi * across / size, np.abs(field) ** 2


@pytest.mark.parametrize("shape", SHAPES)
def test_the_pattern_matches_an_fft_of_the_pupil(shape):
    x, truth = fft_pattern(*shape)
    assert np.abs(amplitude(x, *shape)) ** 2 == pytest.approx(truth[0], abs=2e-3 * truth.max())
    fine_x = np.linspace(0, x[-1], 23 * 8 + 1)
    assert shaped_pattern(fine_x, *shape)[::8, ::8] == pytest.approx(truth, abs=5e-3 * truth.max())


@pytest.mark.parametrize("shape", SHAPES)
def test_shaping_conserves_energy(shape):
    x = np.arange(0.5, 120)
    # Airy's pattern holds 4π in all, of which about 0.5% lies beyond this square.
    assert 4 * shaped_pattern(x, *shape).sum() / (4 * np.pi) == pytest.approx(0.995, abs=0.004)


def test_closed_forms():
    assert np.abs(amplitude(0, 0, 0.5, 0)) ** 2 == pytest.approx(4 / np.pi**2)
    x = np.linspace(0.1, 700, 300)
    for is_pair in (0, 1):
        assert amplitude(x, 0, 0, is_pair) == pytest.approx(uniform_amplitude(x), abs=1e-6)
    near_x = np.linspace(195, 205, 400)
    assert np.max(np.abs(amplitude(near_x, 200, 0, 1)) ** 2) == pytest.approx(1 / 4, rel=0.01)
    assert np.max(np.abs(amplitude(near_x, 200, 0, 0)) ** 2) == pytest.approx(
        8 / (9 * np.pi * 200), rel=0.02
    )


@pytest.mark.parametrize("shape", [*SHAPES, (200, -10, 1), (200, 10, 0)])
def test_the_edge_waves_continue_the_integral(shape, monkeypatch):
    x = 2 * spread_x(*shape[:2]) + np.linspace(301, 320, 50)
    found = amplitude(x, *shape)
    monkeypatch.setattr(shaped_return, "_EDGE_WAVES_FROM_X", np.inf)
    truth = amplitude(x, *shape)
    assert np.abs(found - truth).max() < 0.01 * np.abs(truth).max()


@pytest.mark.parametrize("seed", range(20))
def test_tilt_is_interpolated_well_and_never_passes_the_bound(seed):
    rng = np.random.default_rng(seed)
    lobe_x, waves = rng.choice([0, 1]) * 10 ** rng.uniform(-1, 2), rng.uniform(-1, 1) ** 3 * 5
    x = np.append(0, np.geomspace(0.3, 4, 30)) * (spread_x(lobe_x, waves) + 3)
    shape = x, *(np.full(len(x), value, float) for value in (lobe_x, waves, seed % 2))
    share = np.linspace(0, 1, 25)[None] ** 2
    bound = shaped_envelope(*shape[:3])
    assert np.all(np.abs(tilted_amplitude(share, *shape)) ** 2 <= bound[:, None] * (1 + 1e-6))
    assert np.all(np.diff(bound) <= 0)
    share = rng.uniform(0.9, 1, 600)
    truth = share * amplitude(
        np.sqrt(share) * x[15], np.sqrt(share) * lobe_x, share * waves, seed % 2
    )
    (found,) = tilted_amplitude(share[None], *(values[15:16] for values in shape))
    assert np.abs(found - truth).max() < 1e-4 * np.abs(truth).max()


@pytest.mark.parametrize("obscuration", [0, 0.1, 0.25, 0.4])
def test_the_beam_s_envelope_bounds_it(obscuration):
    x = np.linspace(0, 300, 30001)
    assert np.all(gaussian_amplitude(x, obscuration) ** 2 <= gaussian_envelope(x, obscuration))
