"""Where the link closes agrees with `evaluate`, and the flown moments with the mission."""

import numpy as np
import pytest

import engine
from dashboard.figures.closure import where_it_closes
from engine.mission.studies.closure import closure_of, urad_of
from tests.support.missions import CAMERA, FORMATION, NO_SUN, paper

M_S_PER_URAD = 299.792458 / 2


@pytest.mark.parametrize(
    "values",
    [
        {"modulator.rate_halvings": 2, "requirement.margin_db": 2},
        {"requirement.fades": "retransmit", "retroreflector.lobe_urad": 8},
    ],
)
def test_each_steps_edge_is_where_the_delivered_rate_falls(values):
    scenario = paper(CAMERA, NO_SUN, values)
    closure = closure_of(scenario)
    for mbps, region in closure.regions.items():
        for row in np.flatnonzero(region.farthest_km > 200)[::40]:
            m_s = closure.aberration_urad[row] * M_S_PER_URAD
            fixed = scenario.with_values({"orbit.transverse_velocity_m_s": m_s})
            # 1% of range is 0.17 dB, several times the error of the table.
            ranges_km = region.farthest_km[row] * np.array([0.99, 1.01])
            inside, outside = engine.evaluate(fixed, ranges_km).delivered_mbps
            assert inside > 0.501 * mbps >= outside


def test_a_flown_moment_is_up_if_and_only_if_it_lies_in_the_region():
    closure = closure_of(paper(NO_SUN))
    (region,) = closure.regions.values()
    for moments, sign in ((closure.up, 1), (closure.down, -1)):
        urad = urad_of(moments.transverse_m_s)
        reach_km = np.interp(urad, closure.aberration_urad, region.farthest_km)
        assert len(moments) > 200
        assert (sign * (1 - moments.range_m / 1e3 / reach_km) > -0.01).all()


def test_a_fleets_moments_name_their_cubesats_and_names_stay_text():
    closure = closure_of(paper(FORMATION, NO_SUN, {"fleet.count": 2, "fleet.spacing_deg": 1}))
    for index, range_km in enumerate((150, 268)):
        ranges_m = closure.up.range_m[closure.up.cubesat == index]
        assert ranges_m / 1e3 == pytest.approx(range_km, rel=0.01)
        assert len(ranges_m) > 50
    texts = [
        text
        for trace in where_it_closes(closure, ["<b>A", "B"])["data"]
        for text in trace.get("text", [])
    ]
    assert any(text.endswith("&lt;b&gt;A") for text in texts)
