import math
from datetime import UTC, datetime

import pytest

from engine import Scenario, ScenarioError
from engine.scenario.keys import value_at

POWER, START = "interrogator.power_w", "contacts.start_utc"
MAY_9 = datetime(2024, 5, 9, 6, tzinfo=UTC)


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        (POWER, "33 dBm", 10**0.3),
        (POWER, "33dbm", 10**0.3),
        (POWER, "3 dBW", 10**0.3),
        (POWER, "200 mW", 0.2),
        (POWER, "\u00a0 1,5\u202fW ", 1.5),
        (POWER, "0,500", 0.5),
        (POWER, "2.125", 2.125),
        (POWER, "1 500", 1500),
        (POWER, "1,500.25", 1500.25),
        (POWER, "1.500,25", 1500.25),
        (POWER, "2×10⁻³", 0.002),
        ("retroreflector.diameter_cm", "100 mm", 10),
        ("retroreflector.diameter_cm", "4 inch", 10.16),
        ("interrogator.jitter_urad", "2 arcsec", math.radians(2 / 3600) * 1e6),
        ("interrogator.jitter_urad", "10 µrad", 10),
        ("interrogator.jitter_urad", "10 μrad", 10),
        ("interrogator.jitter_urad", "10 urad", 10),
        ("orbit.plane_separation_deg", "5°", 5),
        ("modulator.bandwidth_ghz", "400 MHz", 0.4),
        ("modulator.bandwidth_ghz", "400 mhz", 0.4),
        ("modulator.extinction_ratio", "20 dB", 100),
        ("modulator.extinction_ratio", "20:1", 20),
        ("modulator.driver_ohm", "0.1 kΩ", 100),
        ("modulator.capacitance_pf_mm2", "10 nF/cm²", 100),
        ("interrogator.wavelength_nm", "1,55 µm", 1550),
        ("interrogator.rin_db_hz", "−145 dBc/Hz", -145),
        ("receiver.nep_pw_rthz", "450 fW/√Hz", 0.45),
        ("receiver.nep_pw_rthz", "4.5e-13 W/sqrt(Hz)", 0.45),
        ("background.solar_irradiance_w_m2_nm", "271 W/m2/um", 0.271),
        ("requirement.fec_overhead", "7 %", 0.07),
        ("contacts.hours", "3 days", 72),
        ("simulation.trials", "1e6", 10**6),
        ("simulation.trials", "1,000,000", 10**6),
    ],
)
def test_numbers_as_typed(key, typed, meant):
    assert value_at(Scenario().with_values({key: typed}), key) == pytest.approx(meant, rel=1e-12)


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        ("retroreflector.kind", " Corner Cube", "corner_cube"),
        ("retroreflector.kind", "Cat’s eye", "cats_eye"),
        ("background.source", "NONE", "none"),
        *[("modulator.unlimited_field", word, False) for word in ("No", "OFF", "0", 0, "False")],
        ("receiver.aperture_cm", "Auto", None),
        ("name", "auto", "auto"),
        *[
            (START, typed, MAY_9)
            for typed in (
                *("2024-05-09T06:00Z", "2024-05-09 06:00", "2024-05-09T08:00+02:00"),
                *("9 May 2024 06:00 UTC", "May 9, 2024 6am", "2024/05/09 08:00 UTC+2"),
                *("2024-130T06:00:00", "2024-05-09t06:00z", "2024-05-09T08:00 02:00"),
            )
        ],
        *[
            (START, typed, MAY_9)
            for typed in (
                *("2024-130.25", "2024-130.25000000Z", "2024-05-09.25", "20240509.25"),
                *("2024 May 9.25", "9.25 May 2024", "20240509.060000", "2024-05-09,06"),
                *("2024-05-09T06.5+00:30", "2024-05-09 06.30 +00:30"),
            )
        ],
        (START, "2024-05-09T05:59.5", datetime(2024, 5, 9, 5, 59, 30, tzinfo=UTC)),
        (START, "2024-05-09T05:59:30.5", datetime(2024, 5, 9, 5, 59, 30, 500_000, tzinfo=UTC)),
        (START, "13/04/2026", datetime(2026, 4, 13, tzinfo=UTC)),
    ],
)
def test_words_and_dates_as_typed(key, typed, meant):
    assert value_at(Scenario().with_values({f" {key.upper()} ": typed}), key) == meant


@pytest.mark.parametrize(
    ("key", "typed", "cause"),
    [
        (POWER, -1, "'-1' is out of range. Allowed: 1e-06 to 100000 W"),
        (POWER, float("nan"), "not a number"),
        (POWER, "NaN", "not a number. Allowed"),
        (POWER, 10**400, "not a finite number"),
        (POWER, "9999 dBm", "not a finite number"),
        (POWER, True, "not a number"),
        (POWER, "", "a value is needed"),
        (POWER, None, "a value is needed"),
        (POWER, "1,500", "ambiguous.*1500 or 1.5[^0]"),
        (POWER, "2 3", "not a number"),
        (POWER, "2²", "not a number"),
        (POWER, "5 km", "wrong kind of unit for a value in W"),
        (POWER, "3 dB", "wrong kind of unit"),
        (POWER, "0dB0", "unknown unit"),
        (POWER, "5 dBm/W", "unit"),
        (POWER, "5 blorps", "unknown unit"),
        (POWER, "5 W**9**9**9", "unknown unit"),
        ("interrogator.jitter_urad", "10 %", "wrong kind of unit"),
        ("modulator.insertion_loss_db", "50 W", "wrong kind of unit"),
        ("modulator.bandwidth_ghz", "1 Gbit/s", "wrong kind of unit"),
        ("simulation.trials", 1000.5, "not a whole number"),
        ("retroreflector.kind", "mirror", "Allowed: cats_eye, corner_cube"),
        ("modulator.unlimited_field", "maybe", "neither yes nor no"),
        ("range.design_km", 100, "Allowed: 400 to 5188.6 km"),
        ("range.stop_km", 400, "beyond 400 km"),
        ("orbit.grazing_altitude_km", 400, "no line of sight"),
        ("interrogator.powr_w", 1, "unknown key. Did you mean interrogator.power_w"),
        ("power_w", 1, "Did you mean interrogator.power_w"),
        ("interrogator", 1, "a group of keys"),
        ("name", "a\nb", "control character"),
        ("version", 3, "format version 3.*Upgrade"),
        (START, "03/04/2026", "ambiguous"),
        (START, "9 May 2024 08:00 02:00", "two times of day"),
        (START, "2024", "a year, a month and a day"),
        (START, "2024-13", "not a date"),
        (START, "Spring 2024", "not a date"),
        (START, "2024-05-09 06:00 EST", "UTC or an offset"),
        (START, "2024-13-09", "a year, a month and a day|not a date"),
    ],
)
def test_bad_values_name_the_key_and_the_cause(key, typed, cause):
    with pytest.raises(ScenarioError, match=f"^{key}: .*({cause})"):
        Scenario().with_values({key: typed})


def test_a_scenario_is_never_changed_in_place():
    first = Scenario().with_values({"receiver.aperture_cm": 20})
    second = first.with_values({"receiver.aperture_cm": None, POWER: 5})
    assert (first.receiver.aperture_cm, second.receiver.aperture_cm) == (20, None)
    with pytest.raises(ValueError, match="frozen"):
        first.interrogator.power_w = 5


@pytest.mark.parametrize("typed", ["May 2024", "may, 2024", "MAY-2024", "2024-05", " 2024-05-01 "])
def test_a_start_may_be_a_month(typed):
    assert Scenario().with_values({START: typed}).contacts.start_utc == MAY_9.replace(day=1, hour=0)
