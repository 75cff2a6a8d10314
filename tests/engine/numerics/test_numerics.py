"""The shortcuts that speed rests on, against the plain way."""

import numpy as np
import pytest
from scipy import stats

from engine.link.link import design_link, system_of
from engine.metrics import reach
from engine.metrics.performance import performance
from engine.numerics.arrays import decaying, distinct_rows
from engine.numerics.mixture import gaussian
from engine.numerics.mixture.gaussian import cdf_and_density
from engine.numerics.quadrature import lattice, probe
from engine.numerics.quadrature.distributions import factor_segments
from engine.numerics.roots import interpolated_roots, roots_in_tables
from engine.physics import orbit
from tests.support.missions import PAPER


def test_the_tabulated_normal_distribution_matches_scipy():
    x = np.random.default_rng(0).uniform(-8, 8, 100_000)
    cdf, density = cdf_and_density(x)
    np.testing.assert_allclose(cdf, stats.norm.cdf(x), rtol=1e-5)
    np.testing.assert_allclose(density, stats.norm.pdf(x), rtol=1e-3)
    np.testing.assert_allclose(cdf_and_density(np.array([-1e200, 1e200]))[0], [0, 1], atol=1e-140)


def test_the_bands_table_of_it_does_too():
    x = np.random.default_rng(0).uniform(-6, 6, 100_000)
    np.testing.assert_allclose(gaussian.cdf(x), stats.norm.cdf(x), rtol=3e-5)
    np.testing.assert_allclose(gaussian.cdf(x), stats.norm.cdf(x), rtol=0, atol=2e-7)
    np.testing.assert_allclose(gaussian.cdf(np.array([-1e200, 1e200])), [0, 1], atol=1e-140)


def test_a_factor_taken_as_constant_gives_what_its_segments_do(monkeypatch):
    values = [{"range.design_km": km, "interrogator.power_w": 5} for km in (400, 600, 900)]
    link = design_link(*map(PAPER.with_values, values))
    assert [factor.fades() for factor in factor_segments(link)] == [True, True, False]
    quick = performance(link)
    monkeypatch.setattr(probe, "_CONSTANT_NEPERS", 0)
    assert factor_segments(link)[2].fades()
    for name, values in performance(link).items():
        np.testing.assert_allclose(quick[name], values, rtol=2e-4)


@pytest.mark.parametrize("count", [1, 16, 17, 290])
def test_decaying_is_an_exponential(count):
    rate = np.array([0, 1e-10, 0.03, 1.5])
    truth = np.exp(-np.outer(rate, np.arange(count)))
    np.testing.assert_allclose(decaying(rate, count), truth, rtol=1e-12)


@pytest.mark.parametrize("kinds", [1, 3])
def test_distinct_rows_rebuild_the_table(kinds):
    table = np.random.default_rng(kinds).integers(kinds, size=(3, 50))
    first, kind = distinct_rows(*table)
    assert len(first) == len(np.unique(table, axis=1).T)
    np.testing.assert_array_equal(table[:, first[kind]], table)


def test_the_fft_keeps_the_promised_tails(monkeypatch):
    link = design_link(PAPER.with_values({"receiver.jitter_urad": 14}))
    arguments = factor_segments(link), np.array([0.002]), 4608
    monkeypatch.setattr(lattice, "_MOST_DIRECT_PRODUCTS", 0)
    by_fft = lattice.probability_beyond(*arguments)
    monkeypatch.setattr(lattice, "_MOST_DIRECT_PRODUCTS", np.inf)
    np.testing.assert_allclose(by_fft, lattice.probability_beyond(*arguments), 1e-9, 1e-14)


def test_a_table_of_a_smooth_function_leaves_one_trial_to_make():
    root, calls = np.array([1.1, 2.03, 2.95]), []
    x = np.tile([*np.linspace(1, 3, 9), np.nan], (3, 1))

    def logarithm(at, rows):
        calls.append(rows)
        return np.log(at / root[rows])

    y = np.log(x / root[:, None])
    found = roots_in_tables(logarithm, x, y, (y > 0).argmax(axis=1), 1e-4)
    np.testing.assert_allclose(found, root, atol=1e-5)
    assert len(calls) == 1


def test_only_a_smooth_and_close_table_fixes_its_root_with_no_trial():
    x, end = np.linspace(1, 3, 17), [np.nan] * 3
    fixed = [np.log(root / x) for root in (1.03, 2.03, 2.95)]
    doubtful = [
        np.minimum(2.03 - x, 5 * (2.03 - x)),
        np.sign(2.03 - x),
        2.03 - x + 0.2 * np.sin(20 * (2.03 - x)),
        np.where(x < 1.6, 1.3 - x, np.nan),
    ]
    y = np.array([[*row, *end] for row in fixed + doubtful])
    found = interpolated_roots(np.tile([*x, *end], (len(y), 1)), y, (y < 0).argmax(axis=1), 1e-4)
    np.testing.assert_allclose(found, [1.03, 2.03, 2.95, *[np.nan] * 4], atol=1e-5)


def test_a_reach_read_from_its_nodes_is_the_one_solved_for(monkeypatch):
    spans = {
        "interrogator.power_w": (1, 10),
        "interrogator.full_divergence_urad": (7, 15),
        "retroreflector.diameter_cm": (7, 14),
        "retroreflector.pointing_3sigma_deg": (0.3, 2),
    }
    rng = np.random.default_rng(0)
    values = [{key: rng.uniform(*span) for key, span in spans.items()} for _ in range(30)]
    system = system_of(*map(PAPER.with_values, values))
    interpolate, roots = reach.interpolated_roots, []
    monkeypatch.setattr(
        reach, "interpolated_roots", lambda *a: roots.append(interpolate(*a)) or roots[-1].copy()
    )
    read_m = reach.spans(system).reach_m
    assert np.isfinite(roots[0]).mean() > 0.3
    monkeypatch.setattr(reach, "interpolated_roots", lambda x, *_: np.full(len(x), np.nan))
    np.testing.assert_allclose(read_m, reach.spans(system).reach_m, rtol=5e-5)


@pytest.mark.parametrize("power_w", [2, 5000])
def test_a_whole_range_axis_gives_what_each_range_does_alone(power_w):
    system = system_of(PAPER.with_values({"interrogator.power_w": power_w}))
    range_m = np.linspace(400e3, 2000e3, 200)
    together = performance(system.at(range_m))
    for row in range(0, 200, 33):
        for name, alone in performance(system.at(range_m[row : row + 1])).items():
            assert together[name][row] == pytest.approx(alone[0], rel=1e-7, abs=1e-30)


def test_a_jump_is_found_too():
    x = np.linspace(0, 3, 4)[None]
    found = roots_in_tables(
        lambda at, _: np.sign(at - 1.3), x, np.sign(x - 1.3), np.array([2]), 1e-6
    )
    assert found == pytest.approx([1.3], abs=1e-6)


def test_relative_motion_matches_the_triangle_of_the_two_radii():
    rng = np.random.default_rng(0)
    first_m, second_m = rng.uniform(6.6e6, 4e7, (2, 200))
    separation, phase = rng.uniform(-np.pi, np.pi, (2, 200))
    found = orbit.relative_motion(
        orbit.circular_state(first_m, 0.0), orbit.circular_state(second_m, phase, separation)
    )
    first_m_s, second_m_s = np.sqrt(3.986004418e14 / np.array([first_m, second_m]))
    range_m2 = first_m**2 + second_m**2 - 2 * first_m * second_m * np.cos(phase)
    aligned = np.cos(phase) * np.cos(separation)
    speed2 = first_m_s**2 + second_m_s**2 - 2 * first_m_s * second_m_s * aligned
    along = np.sin(phase) * (first_m * second_m_s - second_m * first_m_s * np.cos(separation))
    receding = along / np.sqrt(range_m2)
    truth = np.sqrt(range_m2), np.sqrt(speed2 - receding**2), receding
    np.testing.assert_allclose(found, truth, rtol=1e-8)
