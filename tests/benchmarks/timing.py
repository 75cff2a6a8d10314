"""What the benchmarks share."""

import itertools
import os
import re
import statistics
import time
from pathlib import Path

import dashboard as _one_blas_thread  # noqa: F401
import engine

_RUNS = itertools.count(1)


def use_one_core():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def unseen(values=()):
    """The baseline, nudged in its optics and its noise so that no cache can help."""
    nudge = 1 + next(_RUNS) * 1e-5
    nudged = {"interrogator.jitter_urad": nudge, "receiver.nep_pw_rthz": 0.14 * nudge}
    return engine.Scenario().with_values(nudged | dict(values))


def median_seconds(work, runs, values=()):
    times = []
    for _ in range(runs):
        scenario, start = unseen(values), time.perf_counter()
        work(scenario)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_megabytes(pid="self"):
    """Of one process alone. Linux's `ru_maxrss` would include its parent's peak."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1000
