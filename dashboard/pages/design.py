"""From a payload's needs to a system, and from that to a specification."""

from dashboard.components.concept_view import CONCEPTS
from dashboard.components.specification_view import SPECIFICATION
from dashboard.components.view import Page, Tab

PAGE = Page(
    "Design",
    (
        Tab("choose", "Concepts", (CONCEPTS,), settings="concepts"),
        Tab("specify", "Specification", (SPECIFICATION,)),
    ),
    sections=("mission", "orbit", "requirement"),
    judges_design_range=False,
)
