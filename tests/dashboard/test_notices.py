"""A notice appears once, beside what it concerns, and not for ranges that the link cannot reach."""

import re

from dashboard.components.view import Context
from dashboard.web.navigation import PAGES, views_on
from engine import Scenario
from tests.support.missions import PICTURES

VIEWS = {name: view for page in PAGES for name, view in views_on(page).items()}


def codes_by_view(values):
    context = Context(Scenario().with_values(values | {"contacts.hours": 2}))
    names = [name for name in VIEWS if name.startswith(("notices-", "cautions", "contact-summary"))]
    codes = {name: re.findall(r'data-code="(\w+)"', VIEWS[name].draw(context)) for name in names}
    return {name: found for name, found in codes.items() if found}


def test_each_stands_on_one_page():
    flaws = {"retroreflector.wavefront_nm": 200, "receiver.responsivity_a_w": 0.9}
    ideal = {"modulator.unlimited_field": True, "contacts.nodal_drift": False}
    assert codes_by_view(flaws | ideal | {"interrogator.power_w": 20} | PICTURES) == {
        "cautions": ["hidden_outage_floor", "fixed_planes"],
        "notices-channel": ["low_strehl"],
        "notices-noise": ["quantum_efficiency"],
    }


def test_none_is_given_for_ranges_beyond_the_reach():
    far = {"range.stop_km": 3000, "contacts.nodal_drift": False}
    assert "notices-geometry" not in codes_by_view(far)
    assert codes_by_view(far | {"range.design_km": 2000})["notices-geometry"] == [
        "aberration_past_null"
    ]


def test_parts_left_at_another_wavelength_are_named_on_the_overview():
    codes = codes_by_view({"interrogator.wavelength_nm": 1550})
    assert codes["notices-overview"] == ["parts_for_other_wavelength", "solar_irradiance"]
