"""The engine beside the paper's method, on one core."""

import subprocess
import sys
import time
import timeit

from engine.scenario.presets import PRESETS

from tests.benchmarks.timing import median_seconds, unseen, use_one_core  # isort: skip

import numpy as np

import engine
from engine.analysis.derived import plotted_ranges_km
from engine.link.link import system_of
from engine.metrics.information import fixed_gain_bits
from engine.metrics.performance import performance
from engine.numerics.noise import Noise
from tests.benchmarks.papers_method import at_one_range, by_index
from tests.support.missions import AS_PUBLISHED, PAPER
from tests.support.processes import RETROLINK

_ONE_RANGE = """
import time, dashboard, engine
from tests.benchmarks.timing import peak_megabytes
scenario = engine.Scenario().with_values({{"simulation.trials": {}}})
start = time.perf_counter()
engine.evaluate(scenario, 500, "monte-carlo")
print(time.perf_counter() - start, peak_megabytes())
"""


def many_ranges():
    rng = np.random.default_rng(0)
    check, truth = (at_one_range(PAPER, 600, rng), engine.evaluate(PAPER, 600))
    print(f"AIR at 600 km: baseline {check['air_bits']:.4f}, engine {truth.air_bits[0]:.4f}")

    def as_published(work, runs):
        return median_seconds(work, runs, AS_PUBLISHED)

    def papers_seconds(look_up):
        some_km = range(400, 1001, 150)
        seconds = as_published(lambda s: [at_one_range(s, z, rng, look_up) for z in some_km], 1)
        return seconds * 200 / len(some_km)

    def by_monte_carlo(scenario):
        return engine.evaluate(scenario, method="monte-carlo")

    def with_reach(scenario):
        """A result finds its reach and its notices when they are first read."""
        return engine.evaluate(scenario).notices

    def without_reach(scenario):
        """Only what the baseline gives."""
        link = system_of(scenario).at(plotted_ranges_km(scenario) * 1e3)
        return performance(link, ["air_bits", "ber", "outage"])

    # Interleaved, so that a busy moment on the machine slows all alike.
    rounds = [
        [papers_seconds(look_up) for look_up in (np.interp, by_index)]
        + [as_published(work, 7) for work in (without_reach, engine.evaluate, with_reach)]
        + [as_published(by_monte_carlo, 1)]
        for _ in range(15)
    ]
    plain, tuned, *ours = np.transpose(rounds)
    print(
        f"The paper's method, 200 ranges: {np.median(plain):.1f} s; "
        f"with indexed tables, {np.median(tuned):.1f} s"
    )
    names = "The baseline's three metrics", "evaluate", "With reach and notices", "Monte Carlo"
    for name, seconds in zip(names, ours, strict=True):
        least, usual, most = np.percentile(plain / seconds, [0, 50, 100])
        print(
            f"{name}: {np.median(seconds):.3f} s, {usual:.0f} x ({least:.0f} to {most:.0f} by "
            f"round) and {np.median(tuned / seconds):.0f} x"
        )


def many_trials():
    rng = np.random.default_rng(0)

    def draw(_):
        for _chunk in range(1000):
            rng.standard_exponential((3, 10**5)), rng.random(10**5, dtype=np.float32)

    drawing = median_seconds(draw, 1)
    for trials in (10**7, 10**8):
        script = [sys.executable, "-c", _ONE_RANGE.format(trials)]
        seconds, megabytes = map(float, subprocess.check_output(script).split())
        ratio = seconds / (drawing * trials / 10**8)
        print(
            f"{trials:.0e} trials: {seconds:.2f} s, {megabytes:.0f} MB, {ratio:.1f} x drawing alone"
        )


def whole_process():
    def run(*command):
        return median_seconds(lambda _: subprocess.run(command, capture_output=True, check=True), 7)

    ours = run(RETROLINK, "evaluate", "--range-km", "500")
    floor = run(sys.executable, "-c", "import scipy.special")
    print(f"retrolink evaluate --range-km 500: {ours:.2f} s; importing SciPy alone: {floor:.2f} s")


def fixed_gain():
    from optic.comm.metrics import theoryMI

    snr_db = np.linspace(-5, 10, 16)
    noise = Noise(*map(np.array, (0.25, 0, 0, 0, 1e15, 0)))

    def ours():
        return fixed_gain_bits(10 ** (snr_db / 20), noise)

    def theirs(tolerance):
        # Its complex noise has half of its power in the signal's dimension.
        return [theoryMI(2, "psk", db - 10 * np.log10(2), tol=tolerance) for db in snr_db]

    truth = np.array(theirs(1e-9))
    allowed = np.abs(ours() - truth).max()
    tolerance = next(
        t for t in 10.0 ** -np.arange(1, 10) if np.abs(theirs(t) - truth).max() <= allowed
    )
    mine = min(timeit.repeat(ours, number=1, repeat=50)) / len(snr_db)
    other = min(timeit.repeat(lambda: theirs(tolerance), number=1, repeat=2)) / len(snr_db)
    print(
        f"Fixed-gain information to {allowed:.0e} bit: {mine * 1e6:.1f} µs a value; "
        f"OptiCommPy's theoryMI {other * 1e3:.1f} ms"
    )


_IN_TIME = """
import sys, time, dashboard, engine, numpy
from tests.benchmarks.timing import peak_megabytes
from engine.results.fades import simulate_in_time
trials, start = int(sys.argv[1]), time.perf_counter()
simulate_in_time(engine.Scenario().with_values({"simulation.trials": trials}))
print(time.perf_counter() - start, peak_megabytes())
start, rng = time.perf_counter(), numpy.random.default_rng(0)
for _ in range(64 * trials // 100_000):
    rng.standard_normal((4, 100_000), numpy.float32)
print(time.perf_counter() - start)
"""


def real_hardware():
    (as_built,) = (preset.values for preset in PRESETS if preset.name == "As built")
    shaped = {"lobe_urad": 6, "lobe_shape": "pair", "defocus_waves": 0.2}
    receiver = {"sensitivity_dbm": -47, "noise_bandwidth_ratio": 0.7}
    every = as_built | {"retroreflector": shaped, "receiver": receiver}
    ratios = [
        median_seconds(engine.evaluate, 3, every) / median_seconds(engine.evaluate, 3)
        for _ in range(7)
    ]
    print(f"200 ranges with every real effect on, over the baseline's: {np.median(ratios):.2f}")


def fades():
    def with_fading(scenario):
        # The verdict finds the outage at the design range, which the fades then use.
        result = engine.evaluate(scenario)
        assert result.failures
        start = time.perf_counter()
        assert result.fading.fades_per_s
        added.append(time.perf_counter() - start)

    added = []
    whole = median_seconds(with_fading, 15)
    share = np.median(added) / (whole - np.median(added))
    print(f"The rate and length of fades add {share:.0%} to evaluate with its verdict")
    for trials in (500_000, 4_000_000):
        seconds, megabytes, drawing = map(
            float, subprocess.check_output([sys.executable, "-c", _IN_TIME, str(trials)]).split()
        )
        print(
            f"Time simulation, {trials} trials: {seconds:.1f} s, {megabytes:.0f} MB;",
            f"drawing its samples as plain normals: {drawing:.1f} s",
        )


if __name__ == "__main__":
    use_one_core()
    engine.evaluate(unseen())
    for benchmark in (many_ranges, real_hardware, fades, many_trials, whole_process, fixed_gain):
        benchmark()
