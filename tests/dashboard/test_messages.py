"""The server says what `dashboard.messages` declares, and the scripts are checked against that."""

import json

import pytest

from dashboard import messages
from dashboard.web.navigation import PAGES
from tests.support.dash_client import Job
from tests.support.element_sets import FORMATS
from tests.support.message_types import DECLARATIONS, conforms, declarations
from tests.support.processes import fetch


def answer(server, page, query):
    views = dict.fromkeys(PAGES[page].views, "")
    question = messages.Question(query=query, page=page, with_status=True, views=views)
    headers = {"Content-Type": "application/json"}
    reply = fetch(f"{server.url}/_answer", question.model_dump_json().encode(), headers)[1]
    return [json.loads(line) for line in reply.splitlines()]


def test_the_scripts_types_are_current():
    assert DECLARATIONS.read_text() == declarations(), "run `make docs`"


def test_the_lock_file_names_no_registry():
    packages = json.loads(DECLARATIONS.with_name("package-lock.json").read_text())["packages"]
    assert [name for name, package in packages.items() if "resolved" in package] == []


@pytest.mark.parametrize("query", ["interrogator.power_w=33 dBm", "interrogator.power_w=-1"])
def test_every_part_of_an_answer_has_its_type(server, query):
    parts = answer(server, "Optimization", query.replace(" ", "+"))
    assert parts[-1] == {"end": True}
    assert [part for part in parts if not conforms(part, messages.AnswerPart)] == []
    assert not conforms(parts[0] | {"spare": 1}, messages.AnswerPart)
    assert not conforms({"status": parts[0]["status"] | {"query": 1}}, messages.AnswerPart)


def test_a_field_carries_the_number_in_effect(server):
    fields = answer(server, "Overview", "interrogator.power_w=500+mW")[0]["status"]["fields"]
    assert fields["interrogator.power_w"]["number"] == pytest.approx(0.5)
    assert (fields["range.design_km"]["text"], fields["range.design_km"]["number"]) == ("", 500)
    assert fields["modulator.unlimited_field"]["number"] is None


@pytest.mark.parametrize(
    ("route", "body", "reply"),
    [
        ("_elements", FORMATS["tle"], messages.ElementList),
        ("_open", 'name = "Ours"', messages.OpenedScenario),
        ("_open", "interrogator.power_w = -1", messages.Failure),
    ],
    ids=["elements", "opened", "refused"],
)
def test_the_reply_to_an_upload_has_its_type(server, route, body, reply):
    assert conforms(json.loads(fetch(f"{server.url}/{route}", body.encode())[1]), reply)


def test_a_jobs_progress_and_outcomes_have_their_types(server):
    running = Job(server.url, "simulation.trials=1e8").running()
    running.cancel()
    assert conforms(running.progress, messages.JobProgress)
    for _computed_then_cached in range(2):
        assert conforms(Job(server.url, "simulation.trials=1013").end(), messages.JobResult)
    assert conforms(Job(server.url, "simulation.trials=1e9").end(), messages.Failure)
