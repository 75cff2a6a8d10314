"""The workbook of a scenario: its budget, inputs, requirements, windows and specification."""

import io

from dashboard.workbook.budget_sheet import write_budget
from dashboard.workbook.lists import write_inputs, write_specification, write_windows
from dashboard.workbook.requirements_sheet import write_requirements
from dashboard.workbook.sheet import Sheet, new_workbook
from engine import Scenario
from engine.numerics.progress import Progress, portions, silent
from engine.results.toleranced_budget import TolerancedBudget, budget
from engine.scenario.urls import link_to


def workbook_of(result: TolerancedBudget, dashboard_url: str, progress: Progress = silent) -> bytes:
    """Return the .xlsx file for a budget, with a link to its scenario at `dashboard_url`."""
    scenario, file = result.scenario, io.BytesIO()
    judging, listing, specifying = portions(progress, 5, 1, 5)
    with new_workbook(file) as book:
        url = link_to(scenario, dashboard_url)
        cells = write_budget(Sheet(book, "Budget", is_one_page=True), result, url)
        write_inputs(Sheet(book, "Inputs"), scenario)
        write_requirements(Sheet(book, "Requirements"), scenario, cells, judging)
        write_windows(Sheet(book, "Windows"), scenario, listing)
        write_specification(Sheet(book, "Specification", is_one_page=True), scenario, specifying)
    return file.getvalue()


def workbook_bytes(scenario: Scenario, dashboard_url: str, progress: Progress = silent) -> bytes:
    """Return the .xlsx file for a scenario."""
    budgeting, writing = portions(progress, bool(scenario.tolerances), 3)
    return workbook_of(budget(scenario, progress=budgeting), dashboard_url, writing)
