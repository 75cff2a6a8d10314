"""What the largest uploads cost a fresh web worker."""

import json
import tempfile
import time
from pathlib import Path

from tests.benchmarks.timing import peak_megabytes
from tests.support.catalogues import as_csv, catalogue
from tests.support.processes import dashboard, fetch

_NEAR_THE_LIMIT_BYTES = 63_000_000


def uploads():
    header, _, rows = as_csv(catalogue(1000)).partition("\n")
    yield "A table of too many sets", f"{header}\n" + rows * (_NEAR_THE_LIMIT_BYTES // len(rows))
    record = {"id": 1, "tags": ["a", "b"], "value": 0.37}
    count = _NEAR_THE_LIMIT_BYTES // len(json.dumps([record]))
    yield "Unrelated JSON", json.dumps([record] * count)
    yield "A table of 99,000 sets", as_csv(catalogue(99_000))


def main():
    for name, text in uploads():
        with tempfile.TemporaryDirectory() as folder, dashboard(Path(folder), workers=1) as app:
            fetch(f"{app.url}/healthz")
            (worker,), start = app.generation(1), time.perf_counter()
            before_mb = peak_megabytes(worker.pid)
            status = fetch(f"{app.url}/_elements", text.encode())[0]
            seconds, after_mb = time.perf_counter() - start, peak_megabytes(worker.pid)
            print(
                f"{name}, {len(text) / 1e6:.0f} MB: status {status} in {seconds:.1f} s;",
                f"the worker's peak went from {before_mb:.0f} to {after_mb:.0f} MB",
            )


if __name__ == "__main__":
    main()
