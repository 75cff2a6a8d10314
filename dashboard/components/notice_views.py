"""Decides on which page each caution and notice is shown, so that none is shown twice."""

from collections.abc import Iterable

from dashboard.components.headline import HEADLINE, whole_verdict
from dashboard.components.templates import render
from dashboard.components.view import Context, View
from engine.advice.notices.notice import Notice
from engine.advice.verdict.link import verdict_of
from engine.advice.verdict.overall import Overall

# A notice that is not listed here concerns the design as a whole, and stands on the Overview.
_PAGE_BY_CODE = {
    "aberration_outside_field": "Geometry",
    "aberration_past_null": "Geometry",
    "pair_needs_roll": "Geometry",
    "reach_at_last_range": "Geometry",
    "near_field": "Channel",
    "low_strehl": "Channel",
    "outage_floor": "Channel",
    "retransmission_needs_tracking": "Channel",
    "detector_saturated": "Noise",
    "quantum_efficiency": "Noise",
}
_SAID_BY_VERDICTS_ROWS = ("over_power", "over_volume")


def cautions_and_notices(overall: Overall) -> tuple[list[Notice], list[Notice]]:
    """Return the verdict's cautions, and then the link's other notices."""
    # A notice on the link says more than its caution with the same code, so it takes its place.
    of_link = {caution.code for caution in overall.link.cautions}
    notices = {notice.code: notice for notice in overall.link.notices if notice.code in of_link}
    cautions = [notices.get(caution.code, caution) for caution in overall.cautions]
    return cautions, [notice for notice in overall.link.notices if notice not in cautions]


def _html(notices: Iterable[Notice]) -> str:
    return render("notices", items=list(notices)).strip()


def _cautions(context: Context) -> str:
    cautions = cautions_and_notices(whole_verdict(context.scenario))[0]
    return _html(cautions) or render("message", text="This scenario has no cautions.")


def notices_on(page: str) -> View:
    """Return the view of the link's notices that concern this page, apart from its cautions."""

    def draw(context: Context) -> str:
        link = verdict_of(context.scenario)
        stated = {*_SAID_BY_VERDICTS_ROWS, *(caution.code for caution in link.cautions)}
        return _html(
            notice
            for notice in link.notices
            if notice.code not in stated and _PAGE_BY_CODE.get(notice.code, "Overview") == page
        )

    view_id = f"notices-{page.lower()}"
    return View(
        view_id, "", "", draw, at_range=True, uses=("tolerances",), is_chart=False, wide=True
    )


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
