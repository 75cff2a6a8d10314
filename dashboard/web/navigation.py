"""The pages, in the order of the navigation bar."""

from dashboard.components.headline import HEADLINE
from dashboard.components.view import Page, View
from dashboard.pages import (
    channel,
    comparison,
    contacts,
    geometry,
    noise,
    optimization,
    overview,
    validation,
)

_MODULES = (overview, geometry, channel, noise, optimization, comparison, contacts, validation)
PAGES: dict[str, Page] = {module.PAGE.name: module.PAGE for module in _MODULES}


def views_on(name: str) -> dict[str, View]:
    """Return the named page's views by id, after the headline verdict.

    A page that does not exist has the headline alone.
    """
    return {HEADLINE.id: HEADLINE, **PAGES.get(name, Page(name, ())).views}
