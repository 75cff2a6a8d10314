"""Searches, maps, contacts and catalogues, on one core."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

from tests.benchmarks.timing import median_seconds, unseen, use_one_core  # isort: skip

import engine
from engine.analysis.chance import BUILDS, chance_of_passing
from engine.mission.studies.outlook import outlook_of
from engine.optimization.field_map import field_map
from engine.optimization.pareto import pareto_front
from engine.orbit_files.catalogue import parse_catalogue
from engine.results.contacts import plan_contacts
from engine.results.optimum import optimize
from engine.scenario import keys
from engine.scenario.presets import PRESETS
from engine.scenario.scenario import scenario_document
from engine.scenario.stations import STATIONS
from tests.support.catalogues import STATION, as_csv, catalogue, element_set
from tests.support.element_sets import OBJECTS, as_formats
from tests.support.missions import (
    ALWAYS_CONNECTED,
    CAMERA,
    CROSSLINK,
    FORMATION,
    FROM_2028,
    GUIDES_MISSION,
    KEEPS_FORMATION,
    KEEPS_PLANE,
    NO_SUN,
    PICTURES,
    SLOW_IN_SUNLIGHT,
    SUN_SYNCHRONOUS,
    mission,
    radio,
)
from tests.support.relays import FROM_800_KM, TEN_GB
from tests.support.tolerances import evaluated, full_tolerances

_FIELDS = (
    *("retroreflector.diameter_cm", "interrogator.full_divergence_urad"),
    *("modulator.half_fov_deg", "modulator.bandwidth_ghz"),
)
_NO_SEARCH, _NO_DRAG = {"acquisition.position_error_m": None}, {"drag.mass_kg": None}
_CONTACTS = """
import json, sys, time, dashboard, engine
from tests.benchmarks.timing import peak_megabytes
from engine.results.contacts import plan_contacts
scenario = engine.Scenario().with_values(json.loads(sys.argv[1]))
start = time.perf_counter()
windows = len(plan_contacts(scenario).windows)
print(time.perf_counter() - start, peak_megabytes(), windows)
"""
_OUTLOOK = """
import json, sys, time, dashboard, engine, numpy
from tests.benchmarks.timing import peak_megabytes
from engine.mission.orbits.ephemeris import life_ephemeris
from engine.mission.studies.life import life_of
from engine.mission.studies.outlook import outlook_of
scenario = engine.Scenario().with_values(json.loads(sys.argv[1]))
start = time.perf_counter()
outlook_of(scenario)
print(time.perf_counter() - start, peak_megabytes())
start, ephemeris = time.perf_counter(), life_ephemeris(life_of(scenario))
for day in range(365):
    ephemeris.sight(86400.0 * day + numpy.arange(0, 86400, 20))
print(time.perf_counter() - start)
"""
_LIFE = """
import json, sys, time, dashboard, engine
from tests.benchmarks.timing import peak_megabytes
from engine.mission.studies.outlook import outlook_of
scenario = engine.Scenario().with_values(json.loads(sys.argv[1]))
start = time.perf_counter()
outlook_of(scenario)
print(time.perf_counter() - start, peak_megabytes())
"""
_VERDICT = """
import json, sys, time, dashboard, engine
from tests.benchmarks.timing import peak_megabytes
from engine.advice.judge import judge
scenario = engine.Scenario().with_values(json.loads(sys.argv[1]))
start = time.perf_counter()
judge(scenario, mission=True).decided()
print(time.perf_counter() - start, peak_megabytes())
"""
_BAND = """
import json, sys, time, dashboard, engine
from tests.benchmarks.timing import peak_megabytes
from dashboard.figures.altitudes import lifetime_by_altitude
from engine.advice.summaries.altitudes import altitudes_text
scenario = engine.Scenario().with_values(json.loads(sys.argv[1]))
start = time.perf_counter()
altitudes_text(scenario), lifetime_by_altitude(scenario)
print(time.perf_counter() - start, peak_megabytes())
"""
_MISSION_REMEDIES = """
import json, sys, time, dashboard, engine
from tests.benchmarks.timing import peak_megabytes
from engine.advice.judge import judge
from engine.advice.remedies.search import RemedySearch
scenario, reports = engine.Scenario().with_values(json.loads(sys.argv[1])), []
start = time.perf_counter()
judge(scenario, mission=False)
link_s = time.perf_counter() - start
search = RemedySearch(scenario, progress=lambda *report: reports.append(report))
study_s = time.perf_counter() - start
found_s = [time.perf_counter() - start for _ in search.remedies()] or ["nan"]
whole_s = time.perf_counter() - start
print(link_s, study_s, found_s[0], whole_s, search.trials, len(reports), peak_megabytes())
"""
_CONCEPTS = """
import json, sys, time, dashboard, engine
from engine.advice.concepts.search import concepts_as_found
from engine.advice.judge import judge
from tests.benchmarks.timing import peak_megabytes
needs, times_s = engine.Scenario().with_values(json.loads(sys.argv[1])), [time.perf_counter()]
def report(*_):
    times_s.append(time.perf_counter())
found = {}
for one in concepts_as_found(needs, report):
    found[one.kind] = one, time.perf_counter() - times_s[0]
print(*(f"{kind} after {seconds:.1f} s," for kind, (_, seconds) in found.items()), end=" ")
for kind in ("fly_by", "formation"):
    start = time.perf_counter()
    engine.specify(needs.with_values(found[kind][0].values), progress=report)
    print(f"the {kind} specified in {time.perf_counter() - start:.1f} s,", end=" ")
pause_s, start = max(b - a for a, b in zip(times_s, times_s[1:])), time.perf_counter()
judge(needs)
print(f"at most {pause_s:.1f} s between reports, {peak_megabytes():.0f} MB;", end=" ")
print(f"one verdict in {time.perf_counter() - start:.1f} s")
"""
_LEAST_LASER = """
import json, sys, time, dashboard, engine
from engine.advice.judge import judge
scenario, key = engine.Scenario().with_values(json.loads(sys.argv[1])), "interrogator.power_w"
times_s = [time.perf_counter()]
best = engine.optimize(
    scenario, minimize=key, vary=key, progress=lambda *_: times_s.append(time.perf_counter())
)
times_s.append(time.perf_counter())
weaker = judge(scenario.with_values({key: best.values[key] / 1.05}))
print(
    f"{best.values[key]:g} W in {times_s[-1] - times_s[0]:.1f} s, with at most",
    f"{max(b - a for a, b in zip(times_s, times_s[1:])):.1f} s between reports of progress.",
    f"Its verdict: {best.after.heading}. With 5% less: {weaker.heading}.",
    f"One verdict takes {time.perf_counter() - times_s[-1]:.1f} s",
)
"""
_FLEET = """
import json, sys, time, dashboard, engine
from tests.benchmarks.timing import peak_megabytes
from engine.results.contacts import plan_contacts
scenario = engine.Scenario().with_values(json.loads(sys.argv[1]))
start = time.perf_counter()
plan = plan_contacts(scenario)
print(time.perf_counter() - start)
plan.to_dict()
print(time.perf_counter() - start, peak_megabytes(), plan.totals.gigabytes_per_day)
start = time.perf_counter()
plan_contacts(scenario.with_values({"fleet.count": 1})).to_dict()
print(time.perf_counter() - start)
"""
_LARGEST_FLEET = """
import json, sys, time, dashboard, engine
from tests.benchmarks.timing import peak_megabytes
from engine.advice.downlinks import downlinks_of
scenario, reports = engine.Scenario().with_values(json.loads(sys.argv[1])), []
plan = engine.contacts(
    scenario, progress=lambda done, _: reports.append((time.process_time(), done)) if
    not reports or done >= reports[-1][1] + 0.01 else None
)
plan.to_dict()
verdict_s = time.process_time()
if plan.outlook:
    downlinks_of(scenario)
bar = [max(done for at_s, done in reports if at_s <= n / 4 * verdict_s) for n in (1, 2, 3)]
print(
    f"{verdict_s:.0f} s, and {time.process_time():.0f} s with each link alone;",
    f"{peak_megabytes():.0f} MB.",
    plan.verdict.error or f"At each quarter of the time the bar is at {[round(n, 2) for n in bar]}",
)
"""
_SCREEN = """
import sys, time, dashboard, engine, numpy
from tests.benchmarks.timing import peak_megabytes
from engine.mission.orbits.element_orbit import ElementOrbit
from engine.results.screening import screen
start = time.perf_counter()
objects = engine.load_elements(sys.argv[1])
found = screen(engine.Scenario().with_values({"contacts.hours": 168}), objects, "STATION")
print(time.perf_counter() - start, peak_megabytes(), len(found.objects))
start = time.perf_counter()
for one in objects.sets[:150]:
    ElementOrbit(one, "", one.epoch_utc).propagated_km(60.0 * numpy.arange(7 * 1440))
print((time.perf_counter() - start) * len(objects.sets) / 150)
"""


def searches():
    one = median_seconds(lambda scenario: engine.evaluate(scenario, 500), 9)
    print(f"One design by evaluate: {one * 1e3:.0f} ms, so 1600 one by one: {1600 * one:.0f} s")
    four = {"search.vary": [{"key": key} for key in _FIELDS]}
    for objective in ("reach", "outage-reach", "throughput", "cubesat-power", "first-field"):
        seconds = median_seconds(optimize, 1, four | {"search.objective": objective})
        print(f"Four-field search, {objective}: {seconds:.1f} s")
    three = four | {"search.vary": four["search.vary"][:3]}
    print(f"Three-field front: {median_seconds(pareto_front, 1, three):.1f} s")
    for metric in ("ber_reach_km", "air_bits", "ber_margin_db"):
        print(
            f"40 x 40 map, {metric}: {median_seconds(field_map, 1, {'map.metric': metric}):.1f} s"
        )


def remedies():
    one, all_ = (
        median_seconds(work, 7) for work in (lambda s: engine.evaluate(s, 500), engine.advise)
    )
    print(f"The baseline's remedies: {all_:.2f} s, as long as {all_ / one:.0f} calls of evaluate")


def contacts():
    sets = parse_catalogue(as_formats(OBJECTS)["csv"].encode()).sets
    roles = ("contacts.cubesat", "contacts.interrogator")
    pairs = {
        "baseline": {},
        "element sets": {
            r: one.model_dump(mode="json") for r, one in zip(roles, sets, strict=True)
        },
        "formation": {"orbit.interrogator_altitude_km": 400, "contacts.initial_phase_deg": 2}
        | _NO_DRAG,
        "head-on": {"orbit.interrogator_altitude_km": 420, "orbit.plane_separation_deg": 170},
    }
    for name, values in pairs.items():
        for days in (30, 90, 360):
            asked = json.dumps(values | {"contacts.hours": 24 * days})
            found = subprocess.check_output([sys.executable, "-c", _CONTACTS, asked]).split()
            seconds, megabytes, windows = map(float, found)
            cost = f"{seconds:.1f} s, {megabytes:.0f} MB"
            print(f"Contacts, {name}, {days} days: {cost}, {windows:.0f} windows")


def sunlight():
    for name, values in (("with", SLOW_IN_SUNLIGHT), ("without", SLOW_IN_SUNLIGHT | NO_SUN)):
        seconds = median_seconds(plan_contacts, 3, values)
        print(f"A day of a link that closes on every ring, {name} the Sun: {seconds:.1f} s")


def outlooks():
    cases = {
        "baseline": {},
        "sun-synchronous": SUN_SYNCHRONOUS,
        "formation": FORMATION | _NO_DRAG,
        "four rate halvings": {"modulator.rate_halvings": 4},
        "head-on": {"orbit.interrogator_altitude_km": 420, "orbit.plane_separation_deg": 170},
    }
    for name, values in cases.items():
        found = subprocess.check_output([sys.executable, "-c", _OUTLOOK, json.dumps(values)])
        seconds, megabytes, every_20_s = map(float, found.split())
        print(
            f"Outlook, {name}: {seconds:.2f} s, {megabytes:.0f} MB;",
            f"its geometry every 20 s: {every_20_s:.1f} s",
        )
    vary = [{"key": key} for key in (*_FIELDS[:2], "orbit.interrogator_altitude_km")]
    for name in ("baseline", "sun-synchronous"):
        values = cases[name] | {"search.objective": "data", "search.vary": vary}
        print(f"Three-field search for data, {name}: {median_seconds(optimize, 1, values):.1f} s")


def acquisition():
    """Each ratio is of two studies made one after the other, so that the host's noise cancels."""
    for name, values in (("baseline", {}), ("camera", CAMERA), ("formation", FORMATION | _NO_DRAG)):
        pairs = [
            [median_seconds(outlook_of, 1, values | s) for s in (_NO_SEARCH, {})] for _ in range(15)
        ]
        plain_s = statistics.median(plain for plain, _ in pairs)
        added = statistics.median(searching / plain - 1 for plain, searching in pairs)
        print(f"Outlook, {name}: {plain_s:.2f} s, and a search for the CubeSat adds {added:.0%}")
    vary = [{"key": key} for key in (*_FIELDS[:2], "orbit.interrogator_altitude_km")]
    values = SUN_SYNCHRONOUS | {"search.objective": "data", "search.vary": vary}
    plain_s, searching_s = (median_seconds(optimize, 1, values | s) for s in (_NO_SEARCH, {}))
    print(f"Three-field search for data: {plain_s:.0f} s, and {searching_s:.0f} s with acquisition")


def lives():
    # At this height a 6U outlasts ten years, so that each life is flown to its end.
    high = CAMERA | {"orbit.cubesat_altitude_km": 560, "orbit.interrogator_altitude_km": 635}
    trailing = high | {"orbit.interrogator_altitude_km": 560, "contacts.lead_km": 150}
    cases = {
        "no drag": high | _NO_DRAG,
        "drag": high,
        "drag, plane kept": high | KEEPS_PLANE,
        "drag, formation kept": trailing | KEEPS_FORMATION,
    }
    for name, values in cases.items():
        for years in (1, 5, 10):
            asked = json.dumps(values | {"mission.years": years})
            runs = [subprocess.check_output([sys.executable, "-c", _LIFE, asked]) for _ in range(3)]
            seconds, megabytes = sorted(tuple(map(float, run.split())) for run in runs)[1]
            print(f"Life of {years} years, {name}: {seconds:.2f} s, {megabytes:.0f} MB")


def real_sun():
    def report(name, script, values):
        costs = []
        for sun in ({}, {"drag.solar_flux_sfu": 90}):
            scenario = engine.Scenario().with_values(FROM_2028 | values | sun)
            asked = [sys.executable, "-c", script, json.dumps(scenario_document(scenario))]
            runs = (subprocess.check_output(asked).split() for _ in range(3))
            costs.append("{:.2f} s, {:.0f} MB".format(*sorted([*map(float, r)] for r in runs)[1]))
        print(f"{name}: {costs[0]}; under a steady Sun {costs[1]}")

    five_years, epoch = {"mission.years": 5}, {"epoch_utc": "2028-01-01"}
    sets = element_set(1, 15.2, 97.4, bstar=0, **epoch), element_set(2, 14.9, 97.8, **epoch)
    for name, values in {
        "altitude held": {},
        "plane kept": KEEPS_PLANE,
        "formation kept": FORMATION | KEEPS_FORMATION | {"orbit.interrogator_altitude_km": 500},
        "element sets": {"contacts.cubesat": sets[0], "contacts.interrogator": sets[1]},
    }.items():
        report(f"The verdict on five years, {name}", _VERDICT, five_years | values)
    report("The band of altitudes and its chart", _BAND, {"mission.years": 3})
    report("The same with no band in any year", _BAND, {"mission.years": 10})


def radios():
    """Each study has a fresh process, so the radio's times include loading the IERS bulletin."""
    high = CAMERA | {"orbit.cubesat_altitude_km": 560, "orbit.interrogator_altitude_km": 635}
    pair = {"cubesat": element_set(1, 15.1, 97.5), "interrogator": element_set(2, 14.9, 97.8)}
    orbits = {"designed, with drag": high, "element sets": {"contacts": pair}}
    links = {"no radio": {}, "two stations": radio(50, "Svalbard", "Troll"), "crosslink": CROSSLINK}
    for (orbit, values), years, (link, more) in product(orbits.items(), (1, 5, 10), links.items()):
        scenario = engine.Scenario().with_values(
            values | PICTURES | more | {"mission.years": years}
        )
        asked = json.dumps(scenario_document(scenario))
        runs = [subprocess.check_output([sys.executable, "-c", _LIFE, asked]) for _ in range(3)]
        seconds, megabytes = sorted(tuple(map(float, run.split())) for run in runs)[1]
        print(f"Life of {years} years, {orbit}, {link}: {seconds:.2f} s, {megabytes:.0f} MB")
    fleet = CAMERA | PICTURES | {"fleet.count": 60, "contacts.acquisition_s": 60}
    for link, more in {"no radio": {}, "two stations": radio(5, "Svalbard", "Troll")}.items():
        asked = json.dumps(scenario_document(engine.Scenario().with_values(fleet | more)))
        found = subprocess.check_output([sys.executable, "-c", _LIFE, asked])
        seconds, megabytes = map(float, found.split())
        print(f"A year of 60 CubeSats, {link}: {seconds:.0f} s, {megabytes:.0f} MB")


def relays():
    """The whole verdict on a year, beside one pair's multiplied by the number of pairs."""

    def cost(values):
        scenario = mission(FROM_800_KM, TEN_GB, values)
        asked = [sys.executable, "-c", _VERDICT, json.dumps(scenario_document(scenario))]
        return sorted([*map(float, subprocess.check_output(asked).split())] for _ in range(3))[1]

    one_s, _ = cost({})
    print(f"One pair: {one_s:.2f} s, and {cost(ALWAYS_CONNECTED)[0]:.2f} s if always connected")
    for interrogators, cubesats in ((6, 1), (24, 1), (6, 3), (3, 12), (6, 12)):
        seconds, megabytes = cost({"relay.count": interrogators, "fleet.count": cubesats})
        print(
            f"{interrogators} interrogators and {cubesats} CubeSats: {seconds:.1f} s,",
            f"{megabytes:.0f} MB; pair by pair {interrogators * cubesats * one_s:.1f} s",
        )


def fleets():
    always_up = CAMERA | NO_SUN | {"fleet.count": 54, "contacts.hours": 720}
    with_data = {"contacts.acquisition_s": 60, "mission.data_gb_per_day": 100}
    for name, values in (("sharing time", always_up), ("with data", always_up | with_data)):
        found = subprocess.check_output([sys.executable, "-c", _FLEET, json.dumps(values)])
        span_s, whole_s, megabytes, daily_gb, one_s = map(float, found.split())
        print(
            f"54 CubeSats, {name}: {span_s:.1f} s for 30 days, {whole_s:.1f} s with the year,",
            f"{megabytes:.0f} MB, {daily_gb:.0f} GB a day; 54 alone: {54 * one_s:.1f} s",
        )


def heavy_studies():
    formation = {"orbit.interrogator_altitude_km": 400, "contacts.lead_km": 100} | _NO_DRAG
    sixty = formation | {"fleet": {"count": 60, "spacing_deg": 0.03}}
    rings = {"retroreflector.diameter_cm": 200, "modulator.bandwidth_ghz": 1e-7}
    rings |= {"interrogator.power_w": 30, "contacts.nodal_drift": False}
    rings |= {"orbit.cubesat_altitude_km": 507}
    whole_year = {"contacts.hours": 8760}
    cases = {
        "One CubeSat in formation": formation,
        "60 CubeSats in formation": sixty,
        "The same, with a year's span and data": sixty
        | whole_year
        | {"mission.data_gb_per_day": 20},
        "A 200 cm reflector": rings,
        "The same, with a year's span and retransmission": rings
        | whole_year
        | {"requirement.fades": "retransmit"},
    }
    for name, values in cases.items():
        found = subprocess.check_output([sys.executable, "-c", _FLEET, json.dumps(values)])
        _, whole_s, megabytes, *_ = map(float, found.split())
        print(f"{name}: {whole_s:.1f} s with the outlook, {megabytes:.0f} MB")


def largest_fleets(years=(1, 10)):
    """In processor time. So slow a radio loses data, which takes the most schedules to judge."""
    more = [(67.9, 21), (-25.9, 27.7), (35, 139), (40, -105)]
    stations = [
        *STATIONS,
        *({"name": f"{n}", "latitude_deg": n, "longitude_deg": e} for n, e in more),
    ]
    fleet = CAMERA | KEEPS_PLANE | PICTURES | {"fleet.count": 60, "contacts.acquisition_s": 60}
    # At this height a 6U outlasts ten years.
    fleet |= {"orbit.cubesat_altitude_km": 600, "orbit.interrogator_altitude_km": 675}
    fleet |= {"radio.rate_mbps": 0.04, "radio.stations": stations}
    for life in years:
        scenario = engine.Scenario().with_values(fleet | {"mission.years": life})
        command = [sys.executable, "-c", _LARGEST_FLEET, json.dumps(scenario_document(scenario))]
        cost = subprocess.check_output(command, text=True).strip()
        print(f"60 CubeSats and 12 stations for {life} years: {cost}")


def mission_remedies():
    """Each run is a fresh process, so that no study is cached."""
    late = {
        "orbit": {"cubesat_altitude_km": 510, "interrogator_altitude_km": 560},
        "mission": {"data_gb_per_day": 15, "years": 3, "max_latency_h": 6},
        "contacts": {"sun_synchronous": True, "ltan_h": 10.5, "interrogator_keeps": "plane"},
    }
    late["contacts"]["start_utc"] = "2028-01"
    hopeless = late | {"mission": {"data_gb_per_day": 30_000, "years": 3}}
    guide = keys.changes(GUIDES_MISSION) | {"contacts.start_utc": "2028-01"}
    enough = json.dumps(guide | {"mission.storage_gb": 31})
    least = subprocess.check_output([sys.executable, "-c", _LEAST_LASER, enough], text=True)
    print(f"The least laser power for the guide's mission: {least.strip()}")
    missions = {
        "The guide's mission": guide,
        "A 6U that wants six hours": late,
        "The same from 800 km": late | {"orbit": {"cubesat_altitude_km": 500}},
        "No remedy": hopeless,
    }
    for name, values in missions.items():
        command = [sys.executable, "-c", _MISSION_REMEDIES, json.dumps(values)]
        runs = [map(float, subprocess.check_output(command).split()) for _ in range(3)]
        link_s, study_s, first_s, whole_s, trials, reports, megabytes = map(
            statistics.median, zip(*runs, strict=True)
        )
        print(
            f"{name}: the link's rows in {link_s:.2f} s, and the verdict in {study_s:.1f} s.",
            f"From the start, the first remedy in {first_s:.1f} s, and all in {whole_s:.1f} s;",
            f"{trials:.0f} trials, {reports:.0f} reports of progress, {megabytes:.0f} MB",
        )


def concepts():
    """From a fresh process, beside the verdict on the design that the needs came with."""
    guide = keys.changes(GUIDES_MISSION) | {"contacts.start_utc": "2028-01"}
    missions = {"The guide's mission": guide, "In six hours": guide | {"mission.max_latency_h": 6}}
    for name, values in missions.items():
        command = [sys.executable, "-c", _CONCEPTS, json.dumps(values)]
        print(f"{name}: {subprocess.check_output(command, text=True).strip()}")


def budgets():
    """With 20 tolerances, beside one call of `evaluate` for each design that the figure needs."""
    as_built = next(preset.values for preset in PRESETS if preset.name == "As built")

    def seconds(work, values, runs):
        def toleranced(scenario):
            return scenario.with_values({"tolerances": full_tolerances(scenario)})

        times = []
        for scenario in [toleranced(unseen(values)) for _ in range(runs)]:
            start = time.perf_counter()
            work(scenario)
            times.append(time.perf_counter() - start)
        return statistics.median(times)

    cases = {"The baseline at 5 W": {"interrogator.power_w": 5}, "As built": dict(as_built)}
    for name, values in cases.items():
        values.pop("interrogator.jitter_urad", None)
        table_s = seconds(engine.budget, values, 9)
        chance_s = seconds(chance_of_passing, values, 5)
        margins_s = median_seconds(lambda one: evaluated(one).budget, 15, values)
        passes_s = median_seconds(lambda one: evaluated(one).passes, 15, values)
        print(
            f"{name}, with 20 tolerances: the table in {table_s:.2f} s, and the chance in",
            f"{chance_s:.1f} s; by evaluate, {43 * margins_s:.1f} s and {BUILDS * passes_s:.0f} s",
        )


def screens():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "catalogue.csv"
        path.write_text(as_csv([STATION, *catalogue(14_868)]))
        found = subprocess.check_output([sys.executable, "-c", _SCREEN, path])
    seconds, megabytes, objects, each_minute_s = map(float, found.split())
    print(
        f"Screen of 14,869 sets for 7 days: {seconds:.1f} s, {megabytes:.0f} MB,",
        f"{objects:.0f} with a window; SGP4 alone, each minute: {each_minute_s:.0f} s",
    )


def catalogues():
    filler = {f"USER_DEFINED_{number}": "x" * 8 for number in range(14)}
    objects = [OBJECTS[0] | {"NORAD_CAT_ID": str(number + 1)} | filler for number in range(30_000)]
    for name in ("json", "xml"):
        data = as_formats(objects)[name].encode()
        seconds = median_seconds(lambda _, data=data: parse_catalogue(data), 1)
        print(f"30,000 element sets as {name}, {len(data) / 1e6:.0f} MB: {seconds:.1f} s")


if __name__ == "__main__":
    use_one_core()
    optimize(unseen({"search.vary.1.key": _FIELDS[0]}))
    for benchmark in (
        searches,
        remedies,
        budgets,
        mission_remedies,
        concepts,
        contacts,
        sunlight,
        outlooks,
        acquisition,
        lives,
        real_sun,
        radios,
        relays,
        fleets,
        heavy_studies,
        largest_fleets,
        screens,
        catalogues,
    ):
        benchmark()
