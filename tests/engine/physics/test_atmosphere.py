"""The table of density, against the model that it was computed from."""

import numpy as np
import pymsis
import pytest

from engine.physics.atmosphere import DENSITIES_KG_M3, FLUXES_SFU, density_kg_m3


def mean_of_nrlmsise(altitudes_km, flux_sfu):
    """Over the year, the local time, and the latitude by Gauss's rule in its sine."""
    dates = np.datetime64("2026-01-15T00") + np.arange(8) * np.timedelta64(1095, "h")
    sines, weights = np.polynomial.legendre.leggauss(6)
    flux, ap = np.full(len(dates), flux_sfu), np.full((len(dates), 7), 10)
    place = np.arange(0, 360, 60), np.degrees(np.arcsin(sines)), altitudes_km
    density = pymsis.calculate(dates, *place, flux, flux, ap, version=0)[..., 0]
    return np.average(density.mean(axis=(0, 1)), axis=0, weights=weights)


@pytest.mark.parametrize("flux_sfu", FLUXES_SFU)
def test_every_entry_agrees_with_pymsis(flux_sfu):
    altitudes_km = np.array(list(DENSITIES_KG_M3), float)
    truth = mean_of_nrlmsise(altitudes_km, flux_sfu)
    np.testing.assert_allclose(density_kg_m3(1e3 * altitudes_km, flux_sfu), truth, rtol=0.03)


@pytest.mark.parametrize("flux_sfu", [70, 90, 112, 137, 162, 187])
def test_so_do_the_points_between_them(flux_sfu):
    altitudes_km = np.arange(170.0, 1000, 20)
    truth = mean_of_nrlmsise(altitudes_km, flux_sfu)
    np.testing.assert_allclose(density_kg_m3(1e3 * altitudes_km, flux_sfu), truth, rtol=0.03)


@pytest.mark.parametrize(("altitude_km", "flux_sfu", "ratio"), [(150, 250, 1.05), (750, 225, 0.97)])
def test_the_two_worst_places_are_as_the_manual_states(altitude_km, flux_sfu, ratio):
    altitudes_km = np.array([altitude_km], float)
    truth = mean_of_nrlmsise(altitudes_km, flux_sfu)
    assert density_kg_m3(1e3 * altitudes_km, flux_sfu) / truth == pytest.approx(ratio, abs=0.005)


def test_there_is_no_air_above_1000_km():
    assert (density_kg_m3(np.array([1000e3, 1000.001e3]), 250) > 0).tolist() == [True, False]
