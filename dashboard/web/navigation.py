"""The pages, in the order of the navigation bar."""

from dashboard.components.view import Page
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
