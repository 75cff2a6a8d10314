"""Which object an ephemeris is of, how much it covers, and files that are not what they seem."""

import io
import re
import zipfile
from datetime import timedelta

import erfa
import numpy as np
import openpyxl
import pytest
from astropy import coordinates, time, units
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import engine
from engine import ScenarioError
from engine.orbit_files.archives import OrbitFile
from engine.orbit_files.catalogue import parse_catalogue
from engine.physics import frames
from engine.scenario.urls import from_query, to_query
from tests.support.catalogues import as_csv
from tests.support.missions import NO_SUN, SHORT, paper
from tests.support.orbit_files import (
    HUB,
    START,
    behind,
    chord_km,
    oem,
    segment,
    teme_km,
    written,
)
from tests.support.verdicts import messages

NAMELESS = {"OBJECT_NAME": None, "OBJECT_ID": None}
SECONDS = np.arange(0, 3 * 3600 + 1, 300.0)


@pytest.fixture
def study(tmp_path):
    def run(files, cubesat="WREN", interrogator="BEACON", **span):
        paths = written(tmp_path, {"hub.csv": HUB} | files)
        scenario = paper(NO_SUN, SHORT, {"contacts": {"hours": 3} | span})
        return engine.contacts(scenario, paths, cubesat, interrogator)

    return run


def assert_behind(plan, degrees):
    # The orbit's eccentricity moves the range by a quarter of a per cent.
    ranges_km = plan.totals.min_range_km, plan.totals.max_range_km
    assert ranges_km == pytest.approx((chord_km(degrees),) * 2, rel=0.004)


@pytest.mark.parametrize(
    ("files", "wanted", "advice"),
    [
        (
            {"twins.oem": oem(segment(3), segment(9, OBJECT_ID="2026-901B"))},
            "2026-901B",
            "Give its designator: '2026-901A', '2026-901B'",
        ),
        (
            {"twins.oem": oem(segment(3, OBJECT_ID="ALPHA"), segment(9, OBJECT_ID="Bravo"))},
            "bravo",
            "'ALPHA', 'BRAVO'",
        ),
        ({"twins.oem": oem(segment(3), segment(9))}, "WREN [2]", "'WREN .1.', 'WREN .2.'"),
        (
            {"a.oem": oem(segment(3)), "b.oem": oem(segment(9, (0.5, 24), 450))},
            "WREN [b.oem]",
            "Give its name: 'WREN .a.oem.', 'WREN .b.oem.'",
        ),
        (
            {
                "a/wren.oem": oem(segment(3, **NAMELESS)),
                "b/wren.oem": oem(segment(9, **NAMELESS), issued="2026-05-03T09:00"),
            },
            "wren [b/wren.oem]",
            "'wren .a/wren.oem.', 'wren .b/wren.oem.'",
        ),
    ],
    ids=["designators", "own identifiers", "one file", "other times", "folders"],
)
def test_namesakes_are_told_apart(study, files, wanted, advice):
    assert_behind(study(files, wanted), 9)
    with pytest.raises(ScenarioError, match=f"2 objects are named 'WREN'. .*{advice}"):
        study(files)


def test_two_uploads_with_one_file_name_are_not_mixed():
    # The first half of the second file agrees with the first file.
    texts = oem(segment(3)), oem(segment(3, (0, 12)), segment(9, (12, 24)))
    found = parse_catalogue(*(OrbitFile("wren.oem", text.encode()) for text in texts))
    hours = {one.name: np.diff(one.covered_s()).sum() / 3600 for one in found.ephemerides.values()}
    assert hours == {"WREN [wren.oem]": 24, "WREN [wren.oem no. 2]": 24}


def test_nameless_ephemerides_take_their_files_names(study):
    unknown = {"OBJECT_NAME": "UNKNOWN", "OBJECT_ID": "UNKNOWN"}
    files = {"ash.oem": oem(segment(3, **unknown)), "elm.oem": oem(segment(9, **unknown))}
    assert_behind(study(files, "elm"), 9)


def test_parts_of_one_orbit_are_joined_whatever_their_times(study):
    files = {"late.oem": oem(segment(3, (1.1, 30), 420)), "early.oem": oem(segment(3, (0, 2)))}
    plan = study(files)
    assert_behind(plan, 3)
    assert not {"ephemeris_extrapolated", "elements_reissued"} & messages(plan.span_notices).keys()


def test_segments_that_overlap_at_a_manoeuvre_are_one_object(study):
    # For the ten minutes that they share, they are 2.4 km apart.
    assert_behind(study({"burn.oem": oem(segment(9, (0, 2)), segment(9.02, (11 / 6, 4)))}), 9.01)


def test_a_sparse_segment_beside_a_dense_one_has_no_gaps(study):
    files = {"wren.oem": oem(segment(3, (0, 2), 10), segment(3, (2, 24), 2400))}
    assert "ephemeris_extrapolated" not in messages(study(files, hours=24).span_notices)


@pytest.mark.parametrize("order", [1, -1])
def test_the_later_issue_wins_with_a_notice(study, order):
    # The old one runs on past the new one, and is as wrong there.
    issues = [
        ("old.oem", oem(segment(9, (0, 48)), issued="2026-04-27")),
        ("new.oem", oem(segment(3))),
    ]
    plan = study(dict(issues[::order]), hours=30)
    assert_behind(plan, 3)
    assert "2026-05-03 08:00 (new.oem) is used" in messages(plan.notices)["elements_reissued"]


def test_a_corrected_element_set_wins_unless_it_was_issued_earlier(study):
    files = {"first.csv": as_csv([behind(9)]), "second.csv": as_csv([behind(3)])}
    plan = study(files)
    assert_behind(plan, 3)
    assert "differ at one epoch" in messages(plan.notices)["elements_reissued"]
    dated = {
        name: text.replace("BSTAR\n", "BSTAR,CREATION_DATE\n") + f",2026-05-0{day}"
        for (name, text), day in zip(files.items(), (3, 2), strict=True)
    }
    assert_behind(study(dated), 9)


@pytest.mark.parametrize(
    ("text", "start_h", "covered"),
    [
        (oem(segment(3, (0, 6)), segment(3, (126, 132))), 54, "none of the 24 h"),
        (oem(segment(3, (0, 6)), segment(3, (20, 30))), 0, "10 h of the 24 h"),
        (re.sub(r"(?m)^2026-05-04T1.*\n", "", oem(segment(3))), 0, "13.8 h of the 24 h"),
        (oem(segment(3, USEABLE_STOP_TIME="2026-05-04T06:00:00")), 0, "6 h of the 24 h"),
        (oem(segment(3, USEABLE_START_TIME="2026-05-04T06:00:00")), 0, "18 h of the 24 h"),
    ],
    ids=["in a gap", "across a gap", "gap in a segment", "useable stop", "useable start"],
)
def test_what_is_not_covered_is_noticed_in_a_study_a_link_and_a_screen(
    study, tmp_path, text, start_h, covered
):
    plan = study({"wren.oem": text}, start_utc=START + timedelta(hours=start_h), hours=24)
    assert_behind(plan, 3)
    shared = from_query(to_query(plan.scenario))
    screen = engine.screen(shared, [tmp_path / "wren.oem"])
    for notices in (plan.span_notices, engine.contacts(shared).span_notices, screen.notices):
        assert f"covers {covered}" in messages(notices)["ephemeris_extrapolated"]


def test_a_screen_warns_of_all_that_contacts_warns_of(study, tmp_path):
    burn = oem(segment(1, (0, 12)), segment(2, (12.1, 24)))
    old = as_csv([behind(0, "BEACON", 1, epoch_utc=START - timedelta(days=30 / 15.22 * 15))])
    plan = study({"hub.csv": old, "burn.oem": burn}, start_utc=START, hours=24)
    codes = set(messages(plan.span_notices))
    assert codes >= {"ephemeris_fit_poor", "elements_stale"}
    screen = engine.screen(plan.scenario, [tmp_path / "hub.csv", tmp_path / "burn.oem"], "BEACON")
    assert set(messages(screen.notices)) >= codes


def test_a_set_that_its_own_ephemeris_contradicts_gives_no_verdict(study):
    # The first day is of an orbit that drifts, which is then brought back and kept.
    drifting = behind(3).model_copy(update={"mean_motion_rev_day": 15.218})
    first_day = segment(0, rows=teme_km(drifting, np.arange(0, 86401, 600.0)))
    plan = study({"kept.oem": oem(first_day, segment(3, (25, 1400), 7200))}, hours=24)
    for found in (plan, engine.contacts(from_query(to_query(plan.scenario)))):
        assert (found.outlook, found.to_dict()["passes"]) == (None, None)
        assert re.search(
            "lies over 100 km .* circular orbits", messages(found.notices)["no_outlook"]
        )
    assert study({"free.oem": oem(segment(3, (0, 1400), 1800))}, "WREN").outlook


def in_frame(frame):
    """WREN's states in an Astropy frame, given as a function of the times."""
    moments, rows = time.Time(START) + SECONDS * units.s, teme_km(behind(3), SECONDS)
    motion = coordinates.CartesianDifferential(rows[:, 3:].T * units.km / units.s)
    teme = coordinates.CartesianRepresentation(rows[:, :3].T * units.km, differentials=motion)
    found = coordinates.TEME(teme, obstime=moments).transform_to(frame(obstime=moments))
    return np.vstack([found.cartesian.xyz.to_value("km"), found.velocity.d_xyz.to_value("km/s")]).T


def true_of_2000():
    to_true = erfa.pnm06a(2451545.0, 0.0)
    return np.hstack([part @ to_true.T for part in np.hsplit(in_frame(coordinates.GCRS), 2)])


def stk(rows, *keywords, epoch="4 May 2026 00:00:00.000", late_s=0):
    lines = [
        " ".join(map(str, [s - late_s, *row * 1e3])) for s, row in zip(SECONDS, rows, strict=True)
    ]
    return "\n".join(["stk.v.11.0", "BEGIN Ephemeris", f"ScenarioEpoch {epoch}", *keywords, *lines])


def combined_xml(order):
    names = as_csv([]).split(",")
    values = zip(names, as_csv([behind(3)]).split("\n")[1].split(","), strict=True)
    mean = "".join(f"<{name}>{value}</{name}>" for name, value in values)
    axes = zip(
        ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), teme_km(behind(9), SECONDS)[0], strict=True
    )
    state = "<EPOCH>2026-05-04T00:00:00</EPOCH>" + "".join(f"<{a}>{v}</{a}>" for a, v in axes)
    finch = (
        "<OBJECT_NAME>FINCH</OBJECT_NAME><REF_FRAME>TEME</REF_FRAME><TIME_SYSTEM>UTC</TIME_SYSTEM>"
    )
    parts = [
        f"<omm><segment>{mean}</segment></omm>",
        f"<opm><segment>{finch}<stateVector>{state}</stateVector></segment></opm>",
    ]
    return f"<ndm>{''.join(parts[::order])}</ndm>"


def workbook(epoch, anomaly=37, counts_from_1904=False):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.epoch = CALENDAR_MAC_1904 if counts_from_1904 else book.epoch
    book.active.append(as_csv([]).split(","))
    book.active.append(["WREN", 90444, epoch, 15.22, 9e-4, 97.4, 211.3, 71, anomaly, 0])
    book.save(saved)
    return saved.getvalue()


TEME = teme_km(behind(3), SECONDS)
TDB = list((time.Time(START) + SECONDS * units.s).tdb.isot)
READ = {
    "true of epoch.oem": lambda: oem(
        segment(3, (0, 3), 300, true_of_2000(), REF_FRAME="TOD", REF_FRAME_EPOCH="2000-01-01T12:00")
    ),
    "true of epoch/WREN.e": lambda: stk(
        true_of_2000(),
        "CoordinateSystem TrueOfEpoch",
        "CoordinateSystemEpoch 1 Jan 2000 12:00:00",
        "EphemerisTimePosVel",
    ),
    "padded/WREN.e": lambda: stk(
        TEME,
        "CoordinateSystem TEMEOfDate",
        "EphemerisTimePosVel",
        epoch="4 May 2026  0: 3: 7.500000000",
        late_s=187.5,
    ),
    "eci/WREN.e": lambda: stk(in_frame(coordinates.PrecessedGeocentric), "EphemerisEciTimePosVel"),
    "ecf/WREN.e": lambda: stk(in_frame(coordinates.ITRS), "EphemerisEcfTimePosVel"),
    "tdb.oem": lambda: oem(segment(3, (0, 3), 300, stamps=TDB, TIME_SYSTEM="TDB")),
    "omm first.xml": lambda: combined_xml(1),
    "opm first.xml": lambda: combined_xml(-1),
    "1904.xlsx": lambda: workbook(44684, counts_from_1904=True),
    "1904 with a date.xlsx": lambda: workbook(START.replace(tzinfo=None), counts_from_1904=True),
    "1904 with a TLE's day.xlsx": lambda: workbook(26124, counts_from_1904=True),
}


@pytest.mark.parametrize("name", READ)
def test_every_spelling_gives_the_orbit_of_the_plain_file(study, name):
    plain, found = (study({name: text}) for text in (oem(segment(3)), READ[name]()))
    assert found.totals.min_range_km == pytest.approx(plain.totals.min_range_km, abs=0.03)
    assert found.totals.max_range_km == pytest.approx(plain.totals.max_range_km, abs=0.03)


def test_the_other_object_of_a_combined_message_and_a_numbered_one_can_be_chosen(study):
    assert_behind(study({"both.xml": combined_xml(1)}, "FINCH"), 9)
    assert_behind(study({"both.xml": oem(segment(3, OBJECT_ID="90444"))}, "90444"), 3)


@pytest.mark.parametrize("scale", ["UTC", "TAI"])
def test_a_leap_second_costs_the_fit_nothing(study, scale):
    # One state falls on the leap second itself.
    moments = time.Time("2016-12-31T22:30:00") + SECONDS * units.s
    stamps = list(getattr(moments, scale.lower()).isot)
    segments = (
        segment(degrees, (0, 3), 300, stamps=stamps, OBJECT_NAME=name, TIME_SYSTEM=scale)
        for degrees, name in ((3, "WREN"), (0, "LAMP"))
    )
    plan = study({"leap.oem": oem(*segments)}, interrogator="LAMP")
    assert plan.scenario.contacts.cubesat.fit_residual_km < 0.01
    assert_behind(plan, 3)


def test_a_leap_second_that_only_the_iers_package_knows_is_used(monkeypatch):
    announced = np.append(frames._iers_leap_seconds(), [[4e9], [38]], axis=1)
    monkeypatch.setattr(frames, "_iers_leap_seconds", lambda: announced)
    assert frames.tai_less_utc_s(np.array([1.4e9, 4e9 - 1, 4e9])).tolist() == [35, 37, 38]


def deflate64():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("hub.csv", HUB)
        archive.infolist()[0].compress_type = 9
    return packed.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("CCSDS_OCM_VERS = 3.0\nMETA_START\nOBJECT_NAME = WREN\n", r"\(OCM\).* as an OEM"),
        ('<?xml version="1.0"?>\n<cdm id="CCSDS_CDM_VERS"><stateVector/></cdm>', r"\(CDM\)"),
        (
            "0f2b 831124869.1 1412735.2 1818786.0 6468457.8 6363.2 3467.3 -2355.4 41.0 50.0",
            "Planet",
        ),
        ("#dP2026  5  4  0  0  0.00000000     96 ORBIT IGS20 FIT  IGS\n", "SP3 .* as an OEM"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "PNG picture. Supply the orbit as text"),
        (deflate64(), "Deflate64.* Unpack it"),
        (workbook(46146, "=40-3"), "Cell I2 .* formula .* save it"),
    ],
    ids=["OCM", "CDM", "states", "SP3", "PNG", "Deflate64", "formula"],
)
def test_a_file_that_is_not_read_is_refused_by_its_own_name(tmp_path, content, cause):
    with pytest.raises(ScenarioError, match=f"^orbit: .*{cause}"):
        engine.load_elements(*written(tmp_path, {"orbit": content}))
