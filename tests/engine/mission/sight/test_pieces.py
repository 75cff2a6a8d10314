"""A study goes through its span in pieces, and neither their size nor their number matters."""

import numpy as np
import pytest

from engine.link.link import system_of
from engine.mission.orbits.ephemeris import ephemeris_of
from engine.mission.schedule import problem
from engine.mission.sight import refinement, scan
from engine.mission.sight.range_bound import range_bound
from engine.mission.studies.span import find_contacts
from tests.support.missions import CAMERA, FORMATION, paper

CASES = {
    "passes": {"modulator.rate_halvings": 2, "contacts.acquisition_s": 30},
    "fly-bys": {"orbit": {"interrogator_altitude_km": 420, "plane_separation_deg": 170}},
    "retransmission": CAMERA | {"requirement.fades": "retransmit"},
    "a fleet": FORMATION
    | {"fleet": {"count": 3, "spacing_deg": 0.2}, "mission.data_gb_per_day": 9},
}


def figures(scenario):
    found = find_contacts(scenario)
    windows = [(w.duration_s, w.min_range_km, w.delivered_gigabytes) for w in found.windows]
    return [
        *np.ravel(windows),
        *filter(None, vars(found.totals).values()),
        *found.seconds_by_state().values(),
    ]


@pytest.mark.parametrize("name", CASES)
def test_many_small_pieces_give_what_one_does(name, monkeypatch):
    scenario = paper(CASES[name], {"contacts.hours": 12})
    whole = figures(scenario)
    monkeypatch.setattr(scan, "_STEPS_AT_ONCE", 173)
    monkeypatch.setattr(scan, "_MOST_REMEMBERED", 0)
    monkeypatch.setattr(refinement, "_MOST_MOMENTS_IN_A_PIECE", 200)
    monkeypatch.setattr(problem, "_RATES_AT_ONCE", 12)
    assert whole[0] > 0
    assert figures(scenario) == pytest.approx(whole, rel=1e-5)


def test_a_piece_stays_small_however_fine_the_return_beam(monkeypatch):
    monkeypatch.setattr(refinement, "_MOST_MOMENTS_IN_A_PIECE", 2000)
    fine = {"retroreflector.diameter_cm": 200, "modulator.bandwidth_ghz": 1e-7}
    scenario = paper(fine, {"interrogator.power_w": 30, "orbit.plane_separation_deg": 30})
    found = scan.scan_of(ephemeris_of(scenario), range_bound(system_of(scenario)))
    times_s = [piece.sight.time_s for piece in found.pieces()]
    assert sum(map(len, times_s)) > 4000
    assert max(map(len, times_s)) < 2100
    assert [own[0] for own in times_s] + [86400] == [0] + [own[-1] for own in times_s]
