"""The specification: any build within its lines passes, and its figures are the textbook's."""

import math
import random
from functools import cache

import numpy as np
import pytest

import engine
from engine.advice.judge import judge
from engine.analysis.tolerance_effects import effects_of
from engine.scenario.design import design_specs
from engine.scenario.presets import PRESETS
from engine.scenario.typical_tolerances import typical_tolerances
from tests.support.missions import CAMERA, FIVE_WATTS, mission
from tests.support.needs import TWISTS, found

pytestmark = pytest.mark.xdist_group("concepts")

DEFOCUS = "retroreflector.defocus_waves"
# A supplier is free to be anywhere on the right side of these lines, and of no others.
FIXED = ("aperture_cm", "wavelength_nm", "half_fov_deg", "bandwidth_ghz")


@cache
def specified(seed, kind):
    needs, concepts = found(seed)
    design = needs.with_values(concepts[kind].values)
    result = engine.specify(design)
    return design, result, {line.name: line for line in result.lines}


def quoted_build(design, lines, draw):
    """A build at a corner of the lines, as they are printed, and not from `worst_build`."""

    def end_of(line):
        return draw.choice([end for end in (line.low, line.high) if end is not None])

    values = {
        name: end_of(line)
        for name, line in lines.items()
        if name in design_specs() and (name == "receiver.aperture_cm" or not name.endswith(FIXED))
    }
    f_number, wavelength_um = (
        design.retroreflector.f_number,
        design.interrogator.wavelength_nm / 1e3,
    )
    values[DEFOCUS] = end_of(lines["focus"]) / (4 * f_number**2 * wavelength_um)
    time = lines["local_time"]
    values["contacts.node_offset_deg"] = end_of(time) / {"min": 4, "s": 240}[time.unit]
    for name in ("mission.storage_gb", "contacts.lead_km", "acquisition.position_error_m"):
        values |= {name: end_of(lines[name])} if name in lines else {}
    return design.with_values(values | {"tolerances": None})


@pytest.mark.parametrize("seed", range(len(TWISTS)))
def test_the_worst_build_passes_and_so_does_one_made_from_the_printed_lines(seed):
    design, result, lines = specified(seed, ("fly_by", "formation")[seed // 2 % 2])
    worst = judge(design.with_values(result.worst_build))
    assert worst.state == "passes"
    assert worst.binding.margin < judge(design.with_values({"tolerances": None})).binding.margin
    assert judge(quoted_build(design, lines, random.Random(seed))).state == "passes"
    assert len(lines) == len(result.lines) > 40
    assert [*dict.fromkeys(line.part for line in result.lines)] == [
        "reflector",
        "bus",
        "interrogator",
    ]
    for line in result.lines:
        ends = [end for end in (line.low, line.high) if end is not None]
        assert ends == sorted(ends) != []
        assert np.isfinite(ends).all()
        assert line.reason.endswith(".")
        assert "auto" not in f"{line.limit} {line.reason}"
        assert line.unit or line.name.endswith(("fill_factor", "extinction_ratio", "count"))
        if line.name in result.worst_build and line.name != "interrogator.aperture_cm":
            assert min(ends) * 0.999 <= result.worst_build[line.name] or line.low is None
            assert result.worst_build[line.name] <= max(ends) * 1.001 or line.high is None


def test_a_formation_is_specified_for_the_motion_of_a_circular_orbit():
    design, _, lines = specified(2, "formation")
    radius_m = 6371e3 + 1e3 * design.orbit.cubesat_altitude_km
    rate_rad_s = math.sqrt(3.986004418e14 / radius_m**3)
    for name in ("cubesat_tracking", "interrogator_tracking"):
        assert 1.2 < lines[name].low / math.degrees(rate_rad_s) < 1.5
    assert 1.2 < lines["point_ahead"].low / (2e6 * 150e3 * rate_rad_s / 299_792_458) < 1.7
    sunlight_w = 1361 * math.pi * (design.retroreflector.diameter_cm / 200) ** 2
    assert 1 <= lines["sun_on_reflector"].low / sunlight_w < 1.1
    # A Gaussian beam has 2P/(πw²) on its axis, and the limit may be up to twice as cautious.
    waist_m = 150e3 * design.interrogator.full_divergence_urad * 1e-6 / 2
    caught = 2 * (design.retroreflector.diameter_cm / 200 / waist_m) ** 2
    sent_mw = 1e3 * design.interrogator.power_w * 10**-0.1
    assert 0.9 < lines["modulator_power"].low / (sent_mw * caught) < 2


def test_the_storage_loses_nothing_whichever_meeting_is_missed():
    design, result, lines = specified(0, "fly_by")
    rate = judge(design.with_values(result.worst_build)).case.outlook.rate_mbps
    time_s = np.arange(0, design.mission.life_s, 5.0)
    sent_gb = 5 / 8000 * rate.values[np.searchsorted(rate.edges_s, time_s, "right") - 1]
    up_s = time_s[sent_gb > 0]
    starts_s = up_s[np.append(True, np.diff(up_s) > 43_200)]
    peaks_gb = []
    for start_s in starts_s:
        is_missed = (time_s >= start_s) & (time_s < start_s + 43_200)
        net_gb = np.cumsum(5 / 86_400 * design.mission.data_gb_per_day - sent_gb * ~is_missed)
        peaks_gb.append((net_gb - np.minimum.accumulate(np.minimum(net_gb, 0))).max())
    assert len(starts_s) > 3
    assert 0.6 < max(peaks_gb) / lines["mission.storage_gb"].low <= 1


def test_one_kelvin_on_an_aluminium_barrel_costs_about_3_db():
    design = mission(FIVE_WATTS)
    result = engine.specify(design)
    lines, shift_um_a_kelvin = {line.name: line for line in result.lines}, 23.6e-6 * 150e3
    shift_um = 4 * 1.5**2 * 0.85 * abs(result.worst_build[DEFOCUS])
    # Each is rounded down to two digits.
    assert 0.9 < lines["focus"].high / shift_um <= 1
    assert 0.9 < lines["temperature"].high / (shift_um / shift_um_a_kelvin) <= 1
    waves = shift_um_a_kelvin / (4 * 1.5**2 * 0.85)
    warm, cool = (engine.evaluate(design.with_values({DEFOCUS: w}), 500) for w in (waves, 0))
    assert cool.mean_gain_db[0] - warm.mean_gain_db[0] == pytest.approx(3, abs=0.4)


def test_a_link_alone_is_rated_for_the_closest_that_its_orbits_come():
    lines = {line.name: line for line in engine.specify(mission(FIVE_WATTS)).lines}
    low_m_s, high_m_s = (math.sqrt(3.986004418e14 / (6371e3 + m)) for m in (400e3, 800e3))
    overhead_deg_s = math.degrees((low_m_s - high_m_s) / 400e3)
    assert 1.25 <= lines["cubesat_tracking"].low / overhead_deg_s < 1.3
    assert "400 km" in lines["modulator_power"].reason


def test_a_radio_that_the_mission_counts_on_has_a_line():
    design = specified(0, "fly_by")[0].with_values({"radio.rate_mbps": 50})
    (line,) = (one for one in engine.specify(design).lines if one.name == "radio.rate_mbps")
    assert (line.part, line.limit) == ("bus", "≥ 50 Mbit/s")


def test_typical_tolerances_have_a_defocus_for_a_cats_eye_alone():
    cube = mission({"retroreflector.kind": "corner_cube"})
    assert DEFOCUS not in typical_tolerances(cube).values()
    design = mission(FIVE_WATTS)
    effects = effects_of(design.with_values(typical_tolerances(design)))
    (focus,) = (one for one in effects if one.key == DEFOCUS)
    assert focus.adverse_db == pytest.approx(20 * math.log10(np.sinc(0.1)), abs=0.02)


@pytest.mark.parametrize("name", ["As built", "25 mm solid cube"])
def test_a_link_alone_has_a_specification_without_storage_or_orbits(name):
    design = mission(next(one.values for one in PRESETS if one.name == name))
    result = engine.specify(design)
    assert engine.evaluate(design.with_values(result.worst_build)).passes
    names = {line.name for line in result.lines}
    assert names.isdisjoint({"mission.storage_gb", "local_time", "delta_v"})
    assert ("temperature" in names) == (name == "As built")


@pytest.mark.parametrize(
    "values", [{}, FIVE_WATTS | CAMERA | {"mission.years": 0.1, "mission.max_latency_h": 1}]
)
def test_a_design_that_fails_has_no_specification(values):
    result = engine.specify(mission(values))
    assert (result.passes, result.lines, result.to_dict()["worst_build"]) == (False, (), None)
    assert result.verdict.failures_text in result.message
