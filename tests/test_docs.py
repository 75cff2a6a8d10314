import ast
import doctest
import importlib
import inspect
import re
import runpy
import shlex
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

import engine
from dashboard.cli import _app as commands
from dashboard.web.navigation import PAGES
from engine.advice.findings.idealisations import IDEALISATIONS
from engine.advice.judge import REQUIREMENTS
from tests.support.processes import Service, fetch, free_port
from tests.support.reference_tables import DOCS, GENERATED

ROOT = DOCS.parent
MANUAL_PATHS = sorted((*ROOT.glob("*.md"), *DOCS.glob("*.md")))
MANUAL = {path.name: path.read_text() for path in MANUAL_PATHS}
TEXT = "\n".join(MANUAL.values())
RESULT_CLASSES = (
    *("results.remedies.Advice", "advice.model.Remedy", "advice.model.Finding"),
    *("metrics.reach.Reach", "metrics.fade_rate.Fading", "analysis.budget.Budget"),
    *("analysis.resources.Resources", "results.swept.Sweep", "results.optimum.Optimum"),
    *("results.gains.GainDistribution", "results.contacts.ContactPlan"),
    *("mission.studies.span_result.Window", "mission.studies.span_result.Totals"),
    *("mission.data.store.Storage", "mission.data.cubesat_totals.CubeSatTotals"),
    *("mission.studies.outlook_result.Outlook", "results.screening.Screen"),
    *("mission.studies.screen.Candidate", "orbit_files.catalogue.Catalogue"),
    *("analysis.search_time.SearchTime", "mission.studies.acquisition_cost.AcquisitionCost"),
    *("mission.data.radio_totals.RadioTotals", "mission.studies.radio_passes.RadioPass"),
    *("advice.model.RequirementRow", "results.mission_sweep.MissionSweep"),
    *("results.mission_sweep.MissionResult", "results.toleranced_budget.TolerancedBudget"),
    *("analysis.tolerance_effects.Effect", "mission.data.relay.RelayTotals"),
    *("results.concepts.Concepts", "advice.concepts.concept.Concept"),
    *("results.specification.Specification", "advice.specification.line.Line"),
)


def blocks(*languages):
    return re.findall(rf"(?ms)^```(?:{'|'.join(languages)})\n(.*?)^```", TEXT)


@pytest.fixture
def with_example_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in blocks("toml", "text"):
        Path(block.splitlines()[0].removeprefix("# ")).write_text(block)


@pytest.mark.parametrize(
    "example",
    [e for block in blocks("console") for e in block.split("$ ")[1:]],
    ids=lambda e: e[10:30],
)
def test_commands_print_what_the_docs_show(example, with_example_files):
    command, _, shown = example.partition("\n")
    ended = CliRunner().invoke(commands, shlex.split(command)[1:])
    assert ended.exit_code == 0, ended.output
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(shown, ended.stdout, flags), ended.stdout


def test_the_python_example_runs(with_example_files, capsys):
    (example,) = blocks("python")
    Path("example.py").write_text(example)
    runpy.run_path("example.py")
    assert "interrogator.power_w: '-1' is out of range" in capsys.readouterr().out


def public_docstrings():
    """Every public name and result class, and the methods that users call most."""
    documented = {name: getattr(engine, name) for name in engine.__all__}
    documented["with_values"] = engine.Scenario.with_values
    for name in RESULT_CLASSES:
        module, _, attribute = name.rpartition(".")
        documented[attribute] = getattr(importlib.import_module(f"engine.{module}"), attribute)
    documented["to_dataframe"] = documented["Result"].to_dataframe
    return documented


@pytest.mark.parametrize(("name", "public"), public_docstrings().items(), ids=public_docstrings())
def test_a_public_docstring_is_whole_and_its_example_runs(name, public, with_example_files):
    text = inspect.getdoc(public)
    sections = set(re.findall(r"^(\w+)\n-+$", text, re.MULTILINE))
    if inspect.isclass(public):
        assert sections & {"Attributes", "Parameters"}
    else:
        assert "Returns" in sections
        for parameter in set(inspect.signature(public).parameters) - {"self"}:
            assert re.search(rf"^\*?{parameter} : ", text, re.MULTILINE), parameter
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, tried = doctest.DocTestRunner(optionflags=flags).run(example)
    assert (failed, tried > 1) == (0, True)


def test_every_function_that_a_second_module_imports_has_a_docstring():
    trees = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text())
        for package in ("engine", "dashboard")
        for path in (ROOT / package).rglob("*.py")
    }
    imported = {
        (node.module, alias.name)
        for tree in trees.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    bare = {
        (module, node.name)
        for module, tree in trees.items()
        for node in tree.body
        if isinstance(node, ast.FunctionDef) and not ast.get_docstring(node)
    }
    assert sorted(imported & bare) == []


def test_make_run_and_serve_answer_the_documented_requests(tmp_path):
    (serve,) = [block for block in blocks("sh") if block.startswith("retrolink serve")]
    port = free_port()
    arguments = serve.strip().replace("8050", str(port)).removeprefix("retrolink serve")
    command = ["make", "-C", ROOT, "--old-file=.venv/.product", "run", f"ARGS={arguments}"]
    requests = re.findall(r"`GET (\S+)`", TEXT) + [page.path for page in PAGES.values()]
    with Service(command, tmp_path, port, cache_dir=tmp_path / "cache") as app:
        assert {fetch(app.url + path)[0] for path in requests} == {200}


def test_make_targets_exist_and_their_scripts_load():
    targets = set(re.findall(r"(?:`|^)make (\w+)", TEXT, re.MULTILINE))
    plan = subprocess.check_output(["make", "-C", ROOT, "--dry-run", *targets], text=True)
    modules = re.findall(r"-m (tests\.\S+)", plan)
    assert len(modules) >= 5
    assert all(__import__(module) for module in modules)


@pytest.mark.parametrize("name", GENERATED)
def test_generated_tables_are_current(name):
    assert MANUAL[name] == GENERATED[name](), "run `make docs`"


def prose_of(path):
    return re.sub(r"(?ms)^```.*?^```", "", path.read_text())


def anchors_of(path):
    """The anchors that GitHub gives a page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose_of(path))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


@pytest.mark.parametrize(
    "page",
    [*MANUAL_PATHS, ROOT / "tests" / "data" / "README.md"],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_links_lead_to_files_and_headings_that_exist(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(page))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_views_and_notices_that_the_docs_name_exist():
    link = r"http://127.0.0.1:8050(/\w*)\?version=1#show=([\w-]+)"
    row = rf"\| ({'|'.join(PAGES)}) \| \[(.*)\]\({link}\) \|"
    rows = re.findall(row, MANUAL["guide.md"])
    assert len(rows) == 26
    for page, title, path, view in rows:
        assert (PAGES[page].path, PAGES[page].views[view].title) == (
            path,
            title.replace("\\|", "|"),
        )
    source = "".join(path.read_text() for path in (ROOT / "engine").rglob("*.py"))
    codes = set(re.findall(r'(?:Finding\(\s*|_CODE = |_some\(\s*|warnings\[)"(\w+)"', source))
    codes |= {*IDEALISATIONS, *filter(None, (one.notice_code for one in REQUIREMENTS))}
    codes |= set(re.findall(r'"(\w+)": _\w+_text\(case\)', source))
    notices = MANUAL["interface.md"].partition("### Notices")[2].partition("\n## ")[0]
    cautions = MANUAL["verdict.md"].partition("| Caution |")[2].partition("\n\n")[0]
    assert codes == set(re.findall(r"`(\w+)`(?=,| \| [A-Zα])", notices + cautions))
