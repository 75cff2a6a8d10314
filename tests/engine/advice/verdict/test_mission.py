"""What is said of a year, and that following it works."""

import re

import pytest

import engine
from engine.advice.remedies.search import RemedySearch
from engine.advice.requirements.data import enough_storage_gb
from engine.orbit_files.catalogue import parse_catalogue
from engine.results.contacts import plan_contacts
from tests.support.element_sets import FORMATS
from tests.support.missions import (
    BER_ALONE,
    CAMERA,
    FORMATION,
    KEEPS_FORMATION,
    NO_SUN,
    PICTURES,
    SUN_SYNCHRONOUS,
    mission,
    paper,
)
from tests.support.verdicts import messages, of_mission, on_life, words


def notices(*changes):
    return messages(plan_contacts(paper(*changes)).notices)


def test_the_papers_link_ends_on_day_9():
    verdict = on_life(paper(BER_ALONE))
    assert (verdict.state, verdict.failures) == ("fails", ["contact"])
    assert "3.35 GB a day" in words(verdict)
    assert "from day 9, because the two orbit planes drift apart" in verdict.reasons["contact"]


@pytest.mark.parametrize(
    ("values", "cause", "label"),
    [
        ({}, "planes drift apart", "Both sun-synchronous"),
        (
            {"orbit.interrogator_altitude_km": 1200},
            "does not close at 800 km",
            "A formation at 400 km, kept by the interrogator 150 km ahead, and a design range",
        ),
        (
            SUN_SYNCHRONOUS | {"contacts.node_offset_deg": 9},
            "aberration turns",
            "No plane separation or node offset",
        ),
        (
            FORMATION | {"orbit.interrogator_altitude_km": 400.2},
            "drift out of each other's reach",
            "The interrogator at",
        ),
    ],
)
def test_each_cause_of_lost_contact_is_named_and_has_its_remedy(values, cause, label):
    search = RemedySearch(paper(NO_SUN, BER_ALONE, values), mission=True)
    assert cause in search.verdict.reasons["contact"]
    assert any(remedy.label.startswith(label) for remedy in search.remedies())


def test_the_storage_that_is_advised_loses_nothing():
    verdict = on_life(paper(CAMERA, PICTURES))
    assert of_mission(verdict) == ("data",)
    assert f"holds {enough_storage_gb(verdict.case):g} GB" in words(verdict)
    for share, failures in ((1, ()), (0.99, ("data",))):
        storage = {"mission.storage_gb": share * enough_storage_gb(verdict.case)}
        assert of_mission(on_life(paper(CAMERA, PICTURES, storage))) == failures


def test_no_storage_is_advised_for_a_link_that_cannot_keep_up():
    verdict = on_life(paper(CAMERA, {"mission.data_gb_per_day": 400}))
    assert (of_mission(verdict), enough_storage_gb(verdict.case)) == (("data",), None)


def test_a_formation_is_judged_at_its_own_range_and_by_its_budgets():
    real = {"interrogator.power_w": 0.05}
    real |= KEEPS_FORMATION | {"drag.mass_kg": 100, "mission.disposal_years": 25}
    assert on_life(mission(FORMATION, real)).state == "passes"
    assert on_life(mission(FORMATION, real, {"requirement.max_volume_u": 1})).failures == ["volume"]
    strong = on_life(mission(FORMATION, real, {"interrogator.power_w": 2}))
    assert (strong.state, strong.case.outlook.back_off_db > 1) == ("passes", True)


def test_a_span_says_why_it_is_unlike_the_year():
    codes = {"planes_drift_apart", "span_unrepresentative", "fixed_planes"}
    assert codes & set(notices()) == {"planes_drift_apart"}
    assert codes & set(notices(CAMERA)) == {"span_unrepresentative"}
    assert codes & set(notices(CAMERA, {"contacts.hours": 720})) == set()
    flattered = notices({"contacts.nodal_drift": False})
    assert codes & set(flattered) == {"fixed_planes", "span_unrepresentative"}


def test_backing_off_by_what_the_notice_says_ends_the_saturation():
    back_off_db = float(
        re.search(r"by up to ([\d.]+) dB", notices(FORMATION)["detector_saturated"])[1]
    )
    for less_db, saturated in ((back_off_db, False), (back_off_db - 0.2, True)):
        weaker = {"interrogator.power_w": 2 * 10 ** (-less_db / 10)}
        assert ("detector_saturated" in notices(FORMATION, weaker)) == saturated
    glare = {"background.source": "sun", "receiver.half_fov_urad": 1000}
    assert (
        "background alone"
        in messages(engine.evaluate(paper(glare), 500).notices)["detector_saturated"]
    )


def test_element_sets_have_a_statistical_outlook_with_no_drag():
    kite, lantern = parse_catalogue(FORMATS["tle"].encode()).sets
    pair = {
        "contacts.cubesat": kite.model_copy(update={"bstar": 0.05}),
        "contacts.interrogator": lantern,
    }
    plan = plan_contacts(paper(pair))
    assert "statistical figure" in words(plan.verdict)


def test_the_year_survives_an_orbit_that_ends_within_it():
    kite, lantern = parse_catalogue(FORMATS["tle"].encode()).sets
    # The Sun and Moon pull this orbit's perigee into the Earth.
    low = {"mean_motion_rev_day": 1.2, "eccentricity": 0.8245, "perigee_deg": 45}
    plan = plan_contacts(
        paper({"contacts.cubesat": kite, "contacts.interrogator": lantern.model_copy(update=low)})
    )
    assert "orbit_decays" not in messages(plan.span_notices)
    assert "would come down on day 57" in plan.verdict.reasons["life"]
    assert plan.to_dict()["outlook"]["longest_gap_s"] > 300 * 86400
