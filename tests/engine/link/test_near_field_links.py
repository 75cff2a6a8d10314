import numpy as np
import pytest

import engine
from engine.link.link import system_of
from engine.physics import near_field
from engine.results.contacts import plan_contacts
from engine.results.optimum import optimize
from tests.support.fresnel import fresnel_gain
from tests.support.missions import BER_ALONE, PAPER

IDEAL = PAPER.with_values(
    {
        "interrogator": {"optical_loss_db": 0, "jitter_urad": 0},
        "retroreflector": {"optical_loss_db": 0, "pointing_3sigma_deg": 0},
        "receiver": {"optical_loss_db": 0, "jitter_urad": 0, "half_fov_urad": 20_000},
        "orbit.transverse_velocity_m_s": 0,
    }
)
WIDE_BEAM = {
    "interrogator": {"wavelength_nm": 1550, "full_divergence_urad": 1000},
    "retroreflector.diameter_cm": 2,
    "receiver.aperture_cm": 16,
}


# Two independent implementations of the two-way Fresnel integral agree on these gains.
@pytest.mark.parametrize(
    ("values", "range_km", "gain_db"),
    [
        *[({}, 500, -62.0556), ({}, 100, -34.2085), ({}, 60, -25.5404), ({}, 30, -14.4493)],
        *[({}, 10, -3.45977), ({}, 3, -2.11584), ({}, 1, -2.17631)],
        ({"receiver.aperture_cm": 60}, 500, -50.6034),
        ({"receiver.aperture_cm": 80}, 500, -48.1253),
        ({"receiver.aperture_cm": 100}, 500, -46.2138),
        *[(WIDE_BEAM, 10, -67.3304), (WIDE_BEAM, 1, -32.3247)],
    ],
)
def test_ideal_optics_give_the_fresnel_gain(values, range_km, gain_db):
    result = engine.evaluate(IDEAL.with_values(values), [range_km])
    assert result.mean_gain_db[0] == pytest.approx(gain_db, abs=0.1)


def test_a_large_receiver_helps():
    result = engine.evaluate(PAPER.with_values({"receiver.aperture_cm": 80}), [500])
    assert result.budget.received_dbm == pytest.approx(-25, abs=0.2)
    assert result.reach.ber_km > 1000
    sizes = [PAPER.with_values({"receiver.aperture_cm": cm}) for cm in np.geomspace(1, 1e3, 40)]
    assert np.diff(system_of(*sizes).at(np.full(40, 400e3)).unfaded_power_w).min() > 0


@pytest.mark.parametrize("range_km", [0.02, 0.3, 5])
def test_a_terminal_has_one_fresnel_leg(range_km):
    own = {"name": "Steady", "divergence_urad": 100, "jitter_urad": 0}
    scenario = IDEAL.with_values({"comparison.terminals": [own]})
    result = engine.evaluate(scenario, [range_km], terminal="steady")
    diameters_m = [2 * 1.82399 * 850e-9 / np.pi / 100e-6, 0.16007]
    truth_db = 10 * np.log10(fresnel_gain(diameters_m, 850e-9, range_km * 1e3))
    assert result.mean_gain_db[0] == pytest.approx(truth_db + 0.05, abs=0.02)


def test_the_loss_is_a_line_of_the_budget_and_large_ones_raise_a_notice():
    def at(range_km):
        result = engine.evaluate(IDEAL, [range_km])
        terms = {term.name: term.db for term in result.budget.terms}
        return terms.get("near_field"), "near_field" in [one.code for one in result.notices]

    # The far-field gain is −62.0556 dB at 500 km, and grows as 1/z⁴.
    assert at(10) == (pytest.approx(-3.46 + 62.051 - 40 * np.log10(50) + 0.05, abs=0.02), True)
    assert at(100) == (pytest.approx(-0.066, abs=0.005), False)
    assert at(500) == (None, False)


def test_no_integral_is_taken_in_the_far_field(monkeypatch):
    monkeypatch.delattr(near_field, "_in_groups")
    assert engine.evaluate(PAPER).reach.ber_km == pytest.approx(588.6, abs=1)


def test_a_weak_link_reaches_and_makes_contact_inside_the_near_field():
    values = {"orbit.interrogator_altitude_km": 410, "interrogator.power_w": 1e-5}
    scenario = PAPER.with_values(values | BER_ALONE | {"contacts.include_sun": False})
    reach_km = engine.evaluate(scenario, [10]).reach.ber_km
    inside, outside = engine.evaluate(scenario, [reach_km - 0.05, reach_km + 0.05]).ber
    assert 20 < reach_km < 40
    assert inside < 4.5e-3 < outside

    overhead = scenario.with_values({"contacts": {"initial_phase_deg": 0, "hours": 1}})
    (window,) = plan_contacts(overhead).windows
    drift_rad_s = np.subtract(*np.sqrt(3.986004418e14 / np.array([6771e3, 6781e3]) ** 3))
    along_km = np.sqrt(reach_km**2 - 10**2)
    assert window.duration_s == pytest.approx(along_km / 6776 / drift_rad_s, rel=2e-3)


def test_a_search_takes_the_largest_receiver():
    vary = [{"key": "receiver.aperture_cm", "low": 10, "high": 100}]
    assert optimize(PAPER.with_values({"search.vary": vary})).values == {vary[0]["key"]: 100}


def test_a_trough_of_the_near_field_ends_the_reach():
    # On the axis of a wide beam, the wave from its rim beats with the beam itself.
    values = {"interrogator.aperture_cm": 50, "retroreflector.diameter_cm": 0.5}
    values |= {"receiver.aperture_cm": 100, "orbit.interrogator_altitude_km": 420}
    scenario = IDEAL.with_values(values | {"orbit.transverse_velocity_m_s": None})
    scenario = scenario.with_values({"receiver.nep_pw_rthz": 30})
    margin_db = engine.evaluate(scenario, [36]).budget.ber_margin_db
    scenario = scenario.with_values({"interrogator.power_w": 2 * 10 ** (-margin_db / 10)})
    result = engine.evaluate(scenario, [25, 39, 51])
    assert (result.ber < 4.5e-3).tolist() == [True, False, True]
    assert result.reach.ber_km == pytest.approx(36, abs=0.1)
