"""Concepts: each passes, changes no need, and has nothing to spare."""

import numpy as np
import pytest

import engine
from dashboard.components.concept_cells import groups_of
from engine.advice.downlinks import downlinks_of
from engine.advice.judge import judge
from engine.advice.trials import least
from engine.mission.contacts.windows import Readout, windows_of_one
from engine.mission.step_function import StepFunction
from engine.mission.studies.life_delivery import life_delivery
from engine.orbit_files.catalogue import parse_catalogue
from engine.scenario import keys
from engine.scenario.cubesat_sizes import SIZES
from engine.scenario.design import full_divergence_urad, nep_pw_rthz
from engine.scenario.errors import faults_of
from engine.scenario.own_mission import own_mission
from engine.scenario.radio import RADIO_KINDS
from engine.scenario.redesign import redesigned
from tests.support.element_sets import KITE_AND_TWIN
from tests.support.needs import TWISTS, found, needs_of

pytestmark = pytest.mark.xdist_group("concepts")

POWER, COUNT = "interrogator.power_w", "relay.count"
SPANS = {
    POWER: (0.5, 10),
    "interrogator.full_divergence_urad": (5, 30),
    "retroreflector.diameter_cm": (3, 10),
    "modulator.half_fov_deg": (0.5, 2.5),
    "modulator.bandwidth_ghz": (0.1, 2),
    "modulator.rate_halvings": (0, 4),
    "mission.storage_gb": (8, 1024),
}
OF_THE_INTERROGATOR = (
    *(COUNT, "orbit.interrogator_altitude_km", "contacts.interrogator_keeps", "contacts.lead_km"),
    *("contacts.node_offset_deg", "interrogator.aperture_cm", "acquisition.divergence_urad"),
)
# A sensitivity is restated as the same NEP, which a test checks.
MAY_CHANGE = (
    *(*SPANS, *OF_THE_INTERROGATOR, "range.", "radio.", "tolerances."),
    *("receiver.sensitivity_dbm", "receiver.nep_pw_rthz"),
)


def changed_keys(before, after):
    old, new = keys.changes(before), keys.changes(after)
    return {key for key in old | new if old.get(key, "default") != new.get(key, "default")}


def check_optical(needs, concept):
    flown = needs.with_values(concept.values)
    verdict = judge(flown)
    assert (verdict.state, concept.passes) == ("passes", True)
    gps = ("acquisition.position_error_m",) * (concept.kind == "formation")
    assert [k for k in changed_keys(needs, flown) if not k.startswith(MAY_CHANGE + gps)] == []
    assert nep_pw_rthz(flown) == pytest.approx(nep_pw_rthz(needs))
    assert not flown.radio.is_flown
    for key, (low, high) in SPANS.items():
        assert low <= keys.value_at(flown, key) <= high, key
    power_w = flown.interrogator.power_w
    assert power_w <= (3 if flown.interrogator.wavelength_nm < 1000 else 10)
    assert verdict.binding.margin >= 1
    if flown.relay.count > 1:
        assert not judge(flown.with_values({COUNT: flown.relay.count - 1})).passes
    if power_w >= 1:
        # It fails even with the design range given up, so the mission itself needs the laser.
        gap_km = abs(flown.orbit.interrogator_altitude_km - flown.orbit.cubesat_altitude_km)
        closest = {"range.design_km": gap_km or None}
        assert not judge(redesigned(flown, {POWER: power_w / 2} | closest)).passes
    return flown, verdict


def check_radio(needs, concept):
    flown = needs.with_values(concept.values)
    assert downlinks_of(flown).radio.verdict.state == "passes"
    assert all(k.startswith(("radio.", "mission.storage_gb")) for k in changed_keys(needs, flown))
    stations, unlimited = flown.radio.stations, flown.with_values({"mission.storage_gb": None})
    leaner = [{"radio.stations": [s for s in stations if s is not one]} for one in stations]
    leaner = leaner[: len(stations) * bool(stations[1:])] + [
        kind.values_in() | {"radio.stations": None}
        for kind in RADIO_KINDS
        if kind.rate_mbps < flown.radio.rate_mbps
    ]
    for values in leaner:
        assert not judge(unlimited.with_values(values), is_radio_alone=True).passes, values


@pytest.mark.parametrize("seed", range(len(TWISTS)))
def test_each_concept_is_green_changes_no_need_and_has_nothing_to_spare(seed):
    needs, concepts = found(seed)
    assert list(concepts) == ["fly_by", "formation", "radio"]
    flown, verdict = check_optical(needs, concepts["fly_by"])
    assert 500 <= flown.orbit.interrogator_altitude_km <= 800
    assert verdict.binding.margin < 1.5
    flown, verdict = check_optical(needs, concepts["formation"])
    assert (verdict.case.range_km, flown.acquisition.position_error_m) == (150, 50)
    # No radio of ours carries 250 GB a day.
    if needs.mission.data_gb_per_day == 250:
        assert (concepts["radio"].passes, concepts["radio"].values) == (False, {})
        assert "fails on data" in concepts["radio"].message
    else:
        check_radio(needs, concepts["radio"])


@pytest.mark.parametrize("seed", [0, 1])
def test_a_formation_that_faces_the_interrogator_only_in_its_sessions_keeps_up(seed):
    needs, concepts = found(seed)
    figures, flown = (
        concepts["formation"].figures(),
        needs.with_values(concepts["formation"].values),
    )
    rate_mbps, sessions = 1e3 * flown.modulator.bandwidth_ghz / 1.067, figures["sessions_per_day"]
    sending_min = needs.mission.data_gb_per_day * 8000 / rate_mbps / 60
    assert figures["facing_min_per_day"] == pytest.approx(sending_min + sessions / 2, rel=0.02)
    starts_s = np.arange(0, needs.mission.life_s - 1, 86_400 / sessions)
    spans_s = np.column_stack([starts_s, starts_s + 60 * sending_min / sessions + 0.01])
    rate = StepFunction.within(spans_s, rate_mbps, needs.mission.life_s)
    store = life_delivery(flown, Readout(windows_of_one(spans_s, starts_s), rate, [rate])).storage
    shown_h = figures["worst_latency_h"] + 24 / sessions
    assert 0.8 * shown_h < store.oldest_byte_h <= shown_h <= (needs.mission.max_latency_h or 720)
    assert store.lost_gigabytes == 0


def test_a_slow_rate_that_reaches_farther_saves_interrogators_where_latency_binds():
    """At 51.6° the planes cross, so the fastest rate misses meetings and would take six."""
    answers = {"orbit.cubesat_altitude_km": 420, "mission.years": 0.1, "mission.max_latency_h": 48}
    needs = own_mission(SIZES["1U"], answers | {"mission.data_gb_per_day": 1})
    flown, _ = check_optical(needs, engine.concepts(needs).concepts[0])
    assert flown.relay.count <= 3


def test_a_store_is_said_to_cover_a_weaker_build_only_if_it_does():
    concept = found(0)[1]["fly_by"]
    flown, weakened = concept.verdict.case.scenario, concept.weakened
    assert "a weaker build" in groups_of(concept.verdict, weakened)["What must be flown"]["Storage"]
    starved = judge(weakened.case.scenario.with_values({"requirement.margin_db": 30}))
    assert groups_of(judge(flown), starved)["What must be flown"]["Storage"].endswith("meeting")


def short(values):
    needs = needs_of(0, {"mission.years": 0.1} | values)
    return needs, *engine.concepts(needs).concepts


def test_an_orbit_that_fails_by_itself_stops_every_kind_and_says_where_to_fly():
    _, *concepts = short({"orbit.cubesat_altitude_km": 700})
    assert [(one.passes, one.values) for one in concepts] == [(False, {})] * 3
    assert all("so it should start between" in one.message for one in concepts)


def test_a_latency_that_the_stations_cannot_give_stops_every_kind():
    _, fly_by, formation, radio = short({"mission.max_latency_h": 0.3})
    assert "No station sees an interrogator" in fly_by.message
    assert "fails on latency" in formation.message
    assert "fails on latency" in radio.message


def test_a_pointing_error_beyond_any_usual_field_of_view_is_named():
    _, fly_by, formation, radio = short({"retroreflector.pointing_3sigma_deg": 4})
    assert [one.passes for one in (fly_by, formation, radio)] == [False, False, True]
    assert all("field of view" in one.message for one in (fly_by, formation))


def test_a_search_without_zoom_optics_gains_none_and_listed_stations_stay():
    station = {"name": "Ours", "latitude_deg": 67.9, "longitude_deg": 21}
    needs, _, formation, radio = short(
        {"acquisition.divergence_urad": 10, "radio.stations": [station]}
    )
    flown = needs.with_values(formation.values)
    assert flown.acquisition.divergence_urad == full_divergence_urad(flown) != 10
    assert needs.with_values(radio.values).radio.stations[0] == needs.radio.stations[0]


def test_real_satellites_keep_their_orbits():
    (cubesat,), (twin,) = parse_catalogue(KITE_AND_TWIN.encode()).objects.values()
    sets = {"contacts.cubesat": cubesat, "contacts.interrogator": twin}
    limits = {"mission.disposal_years": None, "mission.max_wait_days": 36, "mission.years": 0.1}
    needs = engine.Scenario().with_values(sets | limits | {"mission.data_gb_per_day": 1})
    fly_by, formation, _ = engine.concepts(needs).concepts
    flown = needs.with_values(fly_by.values)
    assert (fly_by.passes, formation.passes) == (True, False)
    assert (flown.contacts, flown.orbit) == (needs.contacts, needs.orbit)
    assert engine.specify(flown).worst_build.keys().isdisjoint(["contacts.node_offset_deg"])


def test_concepts_need_a_need():
    with pytest.raises(engine.ScenarioError) as refusal:
        engine.concepts(engine.Scenario())
    assert [fault.key for fault in faults_of(refusal.value)] == ["mission.data_gb_per_day"]


@pytest.mark.parametrize("count", range(12))
def test_the_least_rung_is_found_from_any_guess_and_a_good_guess_takes_two_trials(count):
    for first in range(count + 1):
        for guess in (None, *range(count + 2)):
            tried = []

            def enough(rung, first=first, tried=tried):
                tried.append(rung)
                return [rung] if rung >= first else None

            assert least(range(count), enough, guess) == ([first] if first < count else None)
            assert len(tried) == len(set(tried)) <= (2 if guess == first else 7)
