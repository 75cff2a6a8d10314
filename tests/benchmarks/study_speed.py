"""The time and the peak memory of each kind of study, in a fresh process on one core."""

import multiprocessing
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from tests.benchmarks.timing import peak_megabytes, use_one_core  # isort: skip

import engine
from engine.advice.judge import judge
from engine.analysis.chance import chance_of_passing
from engine.numerics.progress import cached_studies_report_to
from engine.optimization.field_map import field_map
from engine.optimization.pareto import pareto_front
from tests.support.catalogues import STATION, as_csv, catalogue
from tests.support.missions import CAMERA, FIVE_WATTS, GUIDES_MISSION, PICTURES, mission
from tests.support.relays import FROM_800_KM, TEN_GB
from tests.support.tolerances import full_tolerances

_RUNS = 3
_VARIED = [
    {"key": "retroreflector.diameter_cm"},
    {"key": "interrogator.full_divergence_urad"},
    {"key": "modulator.bandwidth_ghz"},
]
_SEARCH = mission({"search.vary": _VARIED})
_TOLERANCED = mission(FIVE_WATTS, {"tolerances": full_tolerances(mission(FIVE_WATTS))})
# At this height a 6U outlasts ten years.
_HIGH = CAMERA | {"orbit.cubesat_altitude_km": 560, "orbit.interrogator_altitude_km": 635}


def verdict(scenario, progress):
    with cached_studies_report_to(progress):
        judge(scenario).decided()


def screen(scenario, progress):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "catalogue.csv"
        path.write_text(as_csv([STATION, *catalogue(15_000)]))
        engine.screen(scenario, engine.load_elements(path), "STATION", progress=progress)


# The first study of each group is the baseline of the others.
STUDIES = {
    "The link": {
        "The verdict": (verdict, mission()),
        "All of its remedies": (engine.advise, mission()),
        "The budget with 20 tolerances": (engine.budget, _TOLERANCED),
        "Its chance of passing": (chance_of_passing, _TOLERANCED),
        "A 40 × 40 map": (field_map, mission()),
        "A search over three inputs": (engine.optimize, _SEARCH),
        "Their Pareto front": (pareto_front, _SEARCH),
    },
    "The mission": {
        "The verdict on one year": (verdict, mission(_HIGH, PICTURES)),
        "Ten years": (verdict, mission(_HIGH, PICTURES, {"mission.years": 10})),
        "A year of 60 CubeSats": (verdict, mission(_HIGH, PICTURES, {"fleet.count": 60})),
        "A year of 12 CubeSats and 6 interrogators": (
            verdict,
            mission(FROM_800_KM, TEN_GB, {"relay.count": 6, "fleet.count": 12}),
        ),
        "The concepts for the guide's three years": (engine.concepts, GUIDES_MISSION),
        "The remedies of the guide's own design": (engine.advise, GUIDES_MISSION),
        "Its specification, given enough storage": (
            engine.specify,
            GUIDES_MISSION.with_values({"mission.storage_gb": 31}),
        ),
        "A search for the most data, over three inputs": (
            engine.optimize,
            mission(CAMERA, {"search.vary": _VARIED, "search.objective": "data"}),
        ),
        "Reading and screening 15,000 element sets for a week": (
            screen,
            mission({"contacts.hours": 168}),
        ),
    },
}


def cost(group, name):
    """The seconds, the longest of them between two reports of progress, and the megabytes."""
    study, scenario = STUDIES[group][name]
    times_s = [time.perf_counter()]
    study(scenario, progress=lambda *_: times_s.append(time.perf_counter()))
    times_s.append(time.perf_counter())
    return times_s[-1] - times_s[0], max(b - a for a, b in pairwise(times_s)), peak_megabytes()


def main():
    use_one_core()
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for group, studies in STUDIES.items():
            baseline_s = None
            for name in studies:
                runs = sorted(pool.apply(cost, (group, name)) for _ in range(_RUNS))
                seconds, silent_s, megabytes = runs[_RUNS // 2]
                baseline_s = baseline_s or seconds
                print(
                    f"{group}. {name}: {seconds:.2f} s, or {seconds / baseline_s:.0f} times the",
                    f"first; at most {silent_s:.1f} s between reports; {megabytes:.0f} MB",
                    flush=True,
                )


if __name__ == "__main__":
    main()
