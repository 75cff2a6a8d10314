"""The views of the verdict's cautions, and of the link's notices on the pages that they concern."""

from collections.abc import Iterable

from dashboard.components.headline import HEADLINE
from dashboard.components.templates import render
from dashboard.components.view import Context, View
from engine.advice.judge import judge
from engine.advice.model import Finding
from engine.advice.summaries.link import link_notices


def _html(findings: Iterable[Finding]) -> str:
    return render("notices", items=list(findings)).strip()


def _cautions(context: Context) -> str:
    cautions = judge(context.scenario).cautions
    return _html(cautions) or render("message", text="This scenario has no cautions.")


def notices_on(page: str) -> View:
    """Return the view of the link's notices that concern this page."""

    def draw(context: Context) -> str:
        return _html(one for one in link_notices(context.scenario) if one.concerns == page)

    return View(f"notices-{page.lower()}", "", "", draw, at_range=True, is_chart=False, wide=True)


CAUTIONS = View(
    "cautions",
    "",
    "",
    _cautions,
    at_range=True,
    uses=HEADLINE.uses,
    ignores=HEADLINE.ignores,
    is_slow=True,
    is_chart=False,
)
