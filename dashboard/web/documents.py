"""The documents that the page can download. A request writes one, or else a job if it is slow."""

from base64 import b64encode
from collections.abc import Callable
from typing import NamedTuple

from dashboard.report import report_html
from dashboard.workbook import workbook_bytes
from engine import Scenario
from engine.numerics.progress import Progress


class Document(NamedTuple):
    """One kind of document. It is written from a scenario and the address that it links to."""

    write: Callable[[Scenario, str, Progress], str | bytes]
    file_name: str
    media_type: str

    def as_text(self, scenario: Scenario, address: str, progress: Progress) -> str:
        """Return the document as a job's result carries it, which for bytes is in base64."""
        content = self.write(scenario, address, progress)
        return content if isinstance(content, str) else b64encode(content).decode()


DOCUMENTS = {
    "report": Document(report_html, "retrolink-report.html", "text/html"),
    "workbook": Document(
        workbook_bytes,
        "retrolink-budget.xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ),
}
"""By the name of both its route and its kind of job."""
