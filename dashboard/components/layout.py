"""A page's Dash layout: empty cards, which the page's script fills."""

from typing import Any

from dash import dcc, html

from dashboard.components.view import MONTE_CARLO, Group, Page, View
from dashboard.messages import ShownPage


def _data(**values: str) -> dict[str, Any]:
    """Return the values as `data-*` attributes for a Dash component."""
    return {f"data-{name}": value for name, value in values.items()}


def _card(view: View) -> Any:
    heading: list[Any] = [html.H3(view.title)] if view.title else []
    if view.is_chart:
        buttons = [
            html.Button(kind, title=f"Download as {kind}", **_data(export=kind.lower()))
            for kind in ("CSV", "SVG", "PNG")
        ]
        heading.append(html.Div(buttons, className="exports"))
    classes = "view"
    if view.is_chart:
        classes += " chart"
    if view.is_slow:
        classes += " slow"
    parts = [
        html.Div(heading, className="card-head") if heading else None,
        html.Div(id=view.answer.id, className="view answer") if view.answer else None,
        html.P(view.reading, className="reading") if view.reading else None,
        html.Div(id=view.id, className=classes),
        html.Div(className="controls", **_data(slot=view.controls)) if view.controls else None,
    ]
    return html.Div(
        [part for part in parts if part is not None], className="card wide" if view.wide else "card"
    )


def _group(group: Group) -> Any:
    parts: list[Any] = [html.H2(group.title)]
    if group.settings:
        parts.append(html.Div(className="card settings", **_data(slot=group.settings)))
    parts.append(html.Div([_card(view) for view in group.views], className="cards"))
    return html.Section(parts)


def page_layout(page: Page) -> Any:
    """Return the Dash components of a page, with a store that tells the script which it is."""
    sampled = any(view.job == MONTE_CARLO for view in page.views.values())
    shown = ShownPage(name=page.name, sampled=sampled, has_slider=page.judges_design_range)
    stores = [dcc.Store(id="page", data=dict(shown)), dcc.Store(id="page-shown")]
    return html.Div([*stores, *map(_group, page.groups)], id=f"page-{page.name.lower()}")
