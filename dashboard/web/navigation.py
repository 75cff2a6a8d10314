"""The pages, in the order of the navigation bar."""

from dashboard.components.headline import HEADLINE
from dashboard.components.notice_views import CAUTIONS
from dashboard.components.remedy_views import BEST_REMEDY, REMEDIES
from dashboard.components.view import Page, View
from dashboard.pages import (
    channel,
    comparison,
    design,
    geometry,
    mission,
    noise,
    optimization,
    overview,
    validation,
)

_MODULES = (
    overview,
    design,
    geometry,
    channel,
    noise,
    optimization,
    comparison,
    mission,
    validation,
)
PAGES: dict[str, Page] = {module.PAGE.name: module.PAGE for module in _MODULES}
PAGES_BY_PATH = {page.path: page for page in PAGES.values()} | {"/contacts": mission.PAGE}
"""`/contacts` is a released path of the page that is now called Mission."""
_ON_EVERY_PAGE = (HEADLINE, BEST_REMEDY, CAUTIONS, REMEDIES)


def views_on(name: str) -> dict[str, View]:
    """Return the named page's views by id, after the verdict and the views that fold under it.

    A page that does not exist has those alone.
    """
    return {view.id: view for view in _ON_EVERY_PAGE} | PAGES.get(name, Page(name, ())).views
