"""Every bar follows the lives that its work flies."""

import pytest

import engine
from dashboard.report import report_html
from dashboard.workbook import workbook_bytes
from tests.support.missions import CAMERA, KEEPS_PLANE, PICTURES, mission
from tests.support.progress import assert_follows_the_work

POWER = "interrogator.power_w"
WORK = {
    "advise": lambda s, progress: engine.advise(s, mission=True, progress=progress),
    "sweep": lambda s, progress: engine.sweep(s, "mission.years", [3], progress=progress),
    "optimize": lambda s, progress: engine.optimize(s, "data", vary=POWER, progress=progress),
    "report": lambda s, progress: report_html(s, "http://127.0.0.1/", progress),
    "workbook": lambda s, progress: workbook_bytes(s, "http://127.0.0.1/", progress),
}


@pytest.mark.parametrize(("number", "name"), list(enumerate(WORK)))
def test_the_bar_follows_the_work(number, name):
    unseen = {"interrogator.jitter_urad": 1.001 + number / 1000, "mission.storage_gb": 512}
    # The scenario passes, so that there is no search for remedies. The optimizer and the documents
    # fly the life many times, so one year is enough work for them.
    life = {"drag.mass_kg": None, "mission.years": 4 if name in ("advise", "sweep") else 1}
    scenario = mission(CAMERA, KEEPS_PLANE, PICTURES, unseen, life, {POWER: 5, "contacts.hours": 1})
    assert_follows_the_work(lambda progress: WORK[name](scenario, progress))
