"""Typed text that could mean two things is refused with both, and stored numbers still open."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from dashboard.components.form import field_states, read_query
from engine import Scenario, ScenarioError
from engine.scenario.files import parse_scenario, to_toml
from engine.scenario.keys import specs_of, value_at
from engine.scenario.study_settings import SWEPT_SPECS, sweep_values
from engine.scenario.tolerances import TOLERANCED_SPECS
from engine.scenario.typed_text import typed_text
from engine.scenario.urls import from_query, query_of, to_query
from tests.support.missions import mission
from tests.support.tolerances import full_tolerances, toleranced

LTAN, OVERHEAD = "contacts.ltan_h", "requirement.fec_overhead"
POSITION, POWER = "acquisition.position_error_m", "interrogator.power_w"
LOSS, RIN = "retroreflector.optical_loss_db", "interrogator.rin_db_hz"
SENSITIVITY, DEFOCUS = "receiver.sensitivity_dbm", "retroreflector.defocus_waves"


def read(key, typed):
    return value_at(mission({key: typed}), key)


def refusal(values):
    with pytest.raises(ScenarioError) as caught:
        mission(values)
    return str(caught.value)


@pytest.mark.parametrize(
    ("key", "typed", "readings"),
    [
        (LTAN, "22.30", (22.5, 22.3)),
        (LTAN, "10,25 h", (10 + 25 / 60, 10.25)),
        (LTAN, "10.30 LTDN", (22.5, 22.3)),
        (OVERHEAD, "7", (0.07, 7)),
        (OVERHEAD, "6,7", (0.067, 6.7)),
        (OVERHEAD, "7/8", (1 / 7, 7 / 8)),
        (OVERHEAD, "223/255", (32 / 223, 223 / 255)),
        (OVERHEAD, "255/223", (32 / 223, 255 / 223)),
        (POSITION, "1.000", (1000, 1)),
        (POSITION, "1,000", (1000, 1)),
        (POWER, "1.500", (1500, 1.5)),
        ("mission.storage_gb", "1.024 GB", (1024, 1.024)),
        (LOSS, "25%", (-10 * math.log10(0.75), -10 * math.log10(0.25))),
    ],
)
def test_each_reading_is_offered_in_a_spelling_that_works(key, typed, readings):
    message = refusal({key: typed})
    offered = re.search(
        r"write (.+?)(?: if .*?,| for that,)? or (.+?)(?: if | to |\. All)", message
    )
    assert [read(key, text) for text in offered.groups()] == pytest.approx(readings, rel=2e-3)
    file = f'version = 1\n{key} = "{typed}"'.encode()
    for opened, source in (
        (parse_scenario, file),
        (from_query, query_of([(key, typed)])),
        (from_query, query_of([(key, typed)]).removeprefix("version=2&").removesuffix("%20")),
    ):
        with pytest.raises(ScenarioError, match="write"):
            opened(source)


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        *[(LTAN, text, 22.5) for text in ("10:30 LTDN", "LTDN 10:30", "10.5 descending", "22.5")],
        *[(LTAN, text, 10.5) for text in ("22:30 (ltdn)", "10:30 LTAN", "10.30 am", "1030")],
        (LTAN, "22.00", 22),
        (LTAN, "10.75", 10.75),
        (OVERHEAD, "700 %", 7),
        (OVERHEAD, "0.25", 0.25),
        (OVERHEAD, "1/16", 0.0625),
        (POSITION, "1.5 km", 1500),
    ],
)
def test_text_with_one_meaning_is_read(key, typed, meant):
    assert read(key, typed) == meant


@pytest.mark.parametrize(
    ("key", "number", "shown"),
    [
        (LTAN, 22.25, "22:15"),
        (LTAN, 22.31, "22:18:36"),
        (OVERHEAD, 7, "700 %"),
        (POSITION, 1.234, "1.2340"),
        ("interrogator.jitter_urad", 9.6962736221907, "9.69627"),
    ],
)
def test_a_stored_number_opens_and_is_shown_as_it_could_be_typed(key, number, shown):
    for version in (1, 2):
        link = f"version={version}&{key}={number}"
        assert value_at(from_query(link), key) == number
        assert parse_scenario(link.replace("&", "\n").encode()) == from_query(link)
        # A fault in another input must not turn it into typed text.
        for query in (link, read_query(f"{link}&{POWER}=-1").query):
            state = field_states(read_query(query))[key]
            assert (state["text"], state.get("fault")) == (shown, None)
    assert read(key, shown) == pytest.approx(number, rel=1e-6)


def test_typed_text_stays_refused_when_the_page_has_tidied_its_link():
    assert read_query(read_query(f"{OVERHEAD}=7").query).faults[0].key == OVERHEAD


NUMBERS = {k: s for k, s in specs_of(Scenario).items() if s.kind == "number" and ".N." not in k}


@given(st.sampled_from(list(NUMBERS)), st.floats(0, 30), st.integers(0, 3))
def test_any_value_is_shown_as_text_that_is_read_back(key, value, decimals):
    spec = NUMBERS[key]
    value = float(min(max(round(value, decimals), spec.low), spec.high))
    assert spec.read(spec.typed(value)) == pytest.approx(
        value, abs=2e-4 if spec.is_node_time else 0
    )


@pytest.mark.parametrize(
    ("key", "adverse", "extremes"),
    [
        (LOSS, "+1.5 dB", (2.5, None)),
        (LOSS, "+1.5", (2.5, None)),
        (LOSS, "+10%", (1.1, None)),
        (LOSS, "±0.5", (1.5, 0.5)),
        (LOSS, "1.5 dB", (1.5, None)),
        (POWER, "-10%", (4.5, None)),
        (POWER, "−500 mW", (4.5, None)),
        (POWER, "-3 dB", (5 * 10**-0.3, None)),
        (POWER, "+/- 1", (4, 6)),
        (POWER, "+33 dBm", (10**0.3, None)),
        (RIN, "-145", (-145, None)),
        (RIN, "+5 dB", (-145, None)),
        (SENSITIVITY, "-38 dBm", (-38, None)),
        (SENSITIVITY, "= -38", (-38, None)),
        (SENSITIVITY, "nominal - 2", (-42, None)),
        (SENSITIVITY, "±2 dB", (-38, -42)),
    ],
)
def test_a_signed_tolerance_is_a_step_from_nominal(key, adverse, extremes):
    (tolerance,) = toleranced({key: (adverse, None)}, {SENSITIVITY: -40}).tolerances
    assert (tolerance.adverse, tolerance.favourable) == pytest.approx(extremes)


@pytest.mark.parametrize(("key", "nominal", "size"), [(SENSITIVITY, -40, 38), (DEFOCUS, 0.5, 0.2)])
def test_a_minus_that_could_be_either_is_refused_and_a_stored_one_opens(key, nominal, size):
    with pytest.raises(ScenarioError, match=f"“= -{size}” .* “nominal - {size}” for a step"):
        toleranced({key: (f"-{size}", None)}, {key: nominal})
    stored = toleranced({key: (-size, None)}, {key: nominal})
    assert from_query(to_query(stored)) == parse_scenario(to_toml(stored).encode()) == stored
    shown = field_states(read_query(to_query(stored)))["tolerances.1.adverse"]["text"]
    assert toleranced({key: (shown, None)}, {key: nominal}) == stored
    assert shown == typed_text("tolerances.1.adverse", -float(size), {"tolerances.1.key": key})


@pytest.mark.parametrize("step", ['"+1.5 dB"', "+1.5 dB", "+1.5", "+1.5  # end of life"])
def test_a_step_in_a_file_costs_its_own_size(step):
    text = f'{POWER} = 5\n[[tolerances]]\nkey = "{LOSS}"\nadverse = {step}\n'.encode()
    result = engine.budget(parse_scenario(text))
    assert result.rss_margin_db == pytest.approx(result.nominal.outage_margin_db - 1.5, abs=0.01)
    assert parse_scenario(text, changes=[(LOSS, "3")]).tolerances[0].adverse == 4.5


def test_notes_that_look_like_a_step_are_left_alone():
    scenario = mission({"notes": 'adverse = +1, "x" favourable = +2'})
    assert parse_scenario(to_toml(scenario).encode()) == scenario


def test_a_step_on_a_formations_range_starts_from_its_distance():
    formation = {"contacts.interrogator_keeps": "formation", "contacts.lead_km": 150}
    level = {"orbit.interrogator_altitude_km": 400}
    (tolerance,) = toleranced({"range.design_km": ("+10%", None)}, level | formation).tolerances
    assert tolerance.adverse == 165


def test_both_ways_puts_the_harm_on_the_adverse_side():
    built = {"interrogator.bias_urad": 1, "interrogator.isolation_db": 80, "range.design_km": 450}
    built |= {"modulator.gaps_lose_light": True, "modulator.unlimited_field": False}
    built |= {"modulator.half_fov_deg": 1.6, "modulator.fill_factor": 0.9}
    # A beam or a reflector may be too wide as well as too narrow.
    one_way = [row["key"] for row in full_tolerances(mission())] + [*built, "receiver.aperture_cm"]
    scenario = toleranced({}, built)
    keys = [
        key
        for key in dict.fromkeys(one_way)
        if key in TOLERANCED_SPECS and value_at(scenario, key) and "divergence" not in key
    ]
    effects = engine.budget(toleranced(dict.fromkeys(keys, ("±2%", None)), built)).effects
    assert len(effects) > 15
    assert [one.key for one in effects if one.adverse_db > one.favourable_db + 1e-3] == []


def test_two_values_get_a_hint_that_works():
    key = "retroreflector.pointing_3sigma_deg"
    assert "write just 0.5°." in refusal({key: "±0.5°"})
    assert "write 5 W here, and ±10% as its tolerance" in refusal({POWER: "5 W +/-10%"})
    assert read(key, "0.5°") == 0.5


@pytest.mark.parametrize(
    ("key", "typed", "values"),
    [
        ("orbit.cubesat_altitude_km", "450 500 550", [450, 500, 550]),
        ("orbit.cubesat_altitude_km", "450 500 km, 1 500", [450, 500, 1500]),
        (POWER, "0.5 1 2", [0.5, 1, 2]),
        (POWER, "200 400 800 mW", [0.2, 0.4, 0.8]),
        (LTAN, "6:00 10:30", [6, 10.5]),
        ("orbit.cubesat_altitude_km", "4e5, 5e5 m", [400, 500]),
        (POWER, "1, 2 W, 500 mW", [1, 2, 0.5]),
        (POWER, "500 mW, 1, 1/4", [0.5, 1, 0.25]),
        (POWER, "0,5; 1,5", [0.5, 1.5]),
        (POWER, "0.5,1, 2,3,4", [0.5, 1, 2, 3, 4]),
    ],
)
def test_the_values_of_a_sweep_are_read_as_people_list_them(key, typed, values):
    assert sweep_values(SWEPT_SPECS[key], typed) == values


def test_a_list_that_could_be_one_number_is_refused():
    with pytest.raises(ValueError, match="could be one number or 2"):
        sweep_values(SWEPT_SPECS["mission.storage_gb"], "128 256")
    assert engine.evaluate(mission(), "450 500, 1.200").range_km.tolist() == [450, 500, 1200]


@pytest.mark.parametrize(
    ("key", "typed", "cause"),
    [
        (POWER, "30, 33, 36 dBm", "a unit may also belong"),
        (POWER, "100; 200 mW; 2 W", "a unit may also belong"),
        (LTAN, "6:00, 10:30 LTDN", "a unit may also belong"),
        (POWER, "0,5 1,5", "a comma may separate"),
        ("mission.storage_gb", "32, 64, 1,500", "a comma may separate"),
        ("mission.storage_gb", "64,1,000", "a comma may separate"),
        ("mission.storage_gb", "64/128", "two values or a fraction"),
        (LTAN, "10:75", "not a time of day"),
    ],
)
def test_a_list_with_two_meanings_is_refused(key, typed, cause):
    with pytest.raises(ValueError, match=cause):
        sweep_values(SWEPT_SPECS[key], typed)


@pytest.mark.parametrize("sign", ["±", "+-", "+/-", "+ -"])
def test_plus_or_minus_gives_both_extremes_however_it_is_spelt(sign):
    row = {"tolerances.1.key": POWER, "tolerances.1.adverse": f"{sign}10%"}
    (tolerance,) = mission(row).tolerances
    assert (tolerance.adverse, tolerance.favourable) == (1.8, 2.2)
    assert "as in -10% or ±10%" in refusal(row | {"tolerances.1.adverse": "10%"})


def test_bounds_from_python_are_numbers_and_not_typed_text():
    key = "receiver.half_fov_urad"
    best = engine.optimize(mission({POWER: 5}), minimize=key, vary={key: (9.125, 100)})
    assert best.scenario.search.vary[0].low == 9.125


STATION = {"radio.stations.1.latitude_deg": 47.4, "radio.stations.1.longitude_deg": 11}


@pytest.mark.parametrize(
    ("key", "hint"),
    [
        ("contacts.ltdn_h", 'contacts.ltan_h = "10:30 LTDN", which is read as 22:30'),
        ("contacts.interrogator_ltdn_h", 'contacts.interrogator_ltan_h = "10:30 LTDN"'),
        *[(f"radio.stations.1.{name}", "at sea level") for name in ("altitude_m", "height", "alt")],
        ("radio.stations.1.lat", "Did you mean radio.stations.1.latitude_deg "),
        ("interrogator.power_dbm", "Did you mean interrogator.power_w (Laser power, in W)?"),
        ("mission.year", "Did you mean mission.years (Mission life, in years) or "),
        ("orbit.inclination_deg", "Did you mean contacts.inclination_deg "),
        ("interrogator.altitude_km", "Did you mean orbit.interrogator_altitude_km "),
    ],
)
def test_an_unknown_key_gets_a_hint_on_its_own_quantity(key, hint):
    assert hint in refusal(STATION | {key: 1})


@pytest.mark.parametrize(
    "key",
    [
        *("radio.stations.1.azimuth_deg", "radio.max_elevation_deg", "radio.bandwidth_mhz"),
        *("interrogator.half_divergence_urad", "retroreflector.jitter_urad", "drag.volume_m3"),
        *("mission.min_latency_h", "retroreflector.radius_cm", "orbit.latitude_deg"),
    ],
)
def test_no_other_quantity_is_suggested(key):
    assert re.fullmatch(rf"{key}: unknown key. Allowed in .*", refusal(STATION | {key: 1}))
