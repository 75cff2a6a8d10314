"""What is promised to users, and what is shipped to them."""

import inspect
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import engine
from tests.support.dash_client import Job
from tests.support.processes import dashboard, fetch, program

ROOT = Path(__file__).parents[1]


def test_the_released_python_names_remain():
    assert set(engine.__all__) >= {
        "Result",
        "Scenario",
        "ScenarioError",
        "evaluate",
        "load_scenario",
        *("advise", "sweep", "optimize", "contacts", "screen"),
        *("gain_distribution", "load_elements", "budget", "concepts", "specify"),
    }
    arguments = list(inspect.signature(engine.evaluate).parameters)
    assert arguments[:5] == ["scenario", "ranges_km", "method", "terminal", "progress"]


def test_the_wheel_works_from_another_folder(tmp_path):
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target",
        "wheel",
        "--directory",
        tmp_path,
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    script = (
        f"import sys; sys.path.insert(0, {str(tmp_path / 'installed')!r});"
        "from dashboard.components.assets import ASSETS; assert 'installed' in ASSETS.parts;"
        "from dashboard.cli import main; main()"
    )
    with dashboard(tmp_path, command=(sys.executable, "-c", script), workers=1) as app:
        page = fetch(app.url)[1].decode()
        named = re.findall(r'"(/_assets/\w+)/([^"]+)"', page)
        [folder], names = {folder for folder, _ in named}, {name for _, name in named}
        assert {"styles/base.css", "scripts/main.js", "scripts/core/dom.js"} <= names
        assert not any("orbits/" in name for name in names)
        assets = ROOT / "assets"
        for name in names | {path.relative_to(assets).as_posix() for path in assets.rglob("*.*")}:
            _, body, headers = fetch(f"{app.url}{folder}/{name}")
            assert body == (assets / name).read_bytes()
            assert "immutable" in headers["Cache-Control"]
        assert fetch(f"{app.url}/_assets/an-older-version/scripts/main.js")[0] == 404
        assert "result" in Job(app.url, "simulation.trials=1000").end()


def test_the_dockerfile_passes_hadolint():
    ended = subprocess.run(
        [program("hadolint"), ROOT / "Dockerfile"], capture_output=True, text=True
    )
    assert (ended.returncode, ended.stdout) == (0, "")
