"""A page's Dash layout: empty cards, which the page's script fills."""

from typing import Any

from dash import dcc, html

from dashboard.components.view import MONTE_CARLO, Page, Tab, View
from dashboard.messages import ShownPage


def _data(**values: str) -> dict[str, Any]:
    """Return the values as `data-*` attributes for a Dash component."""
    return {f"data-{name}": value for name, value in values.items()}


def _card(view: View) -> Any:
    heading: list[Any] = [html.H2(view.title)] if view.title else []
    if view.is_chart:
        buttons = [
            html.Button(kind, title=f"Download as {kind}", **_data(export=kind.lower()))
            for kind in ("CSV", "SVG", "PNG")
        ]
        heading.append(html.Div(buttons, className="exports"))
    traits = {"chart": view.is_chart, "slow": view.is_slow, "sampled": view.job == MONTE_CARLO}
    classes = " ".join(["view", *(name for name, applies in traits.items() if applies)])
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


def _panel(tab: Tab) -> Any:
    """Return a tab's cards. They are hidden until the script opens the tab."""
    settings = html.Div(className="card settings", **_data(slot=tab.settings))
    cards = html.Div([_card(view) for view in tab.views], className="cards")
    named: dict[str, Any] = {"aria-label": tab.label, **_data(panel=tab.id)}
    parts = [settings, cards] if tab.settings else [cards]
    return html.Div(parts, id=f"panel-{tab.id}", role="tabpanel", hidden=True, **named)


def page_layout(page: Page) -> Any:
    """Return the Dash components of a page, with a store that tells the script which it is."""
    shown = ShownPage(
        name=page.name, sections=list(page.sections), has_slider=page.judges_design_range
    )
    stores = [dcc.Store(id="page", data=dict(shown)), dcc.Store(id="page-shown")]
    lost = html.P("There is no such page. Choose one above.", className="message")
    panels = list(map(_panel, page.tabs)) or [lost]
    return html.Div([*stores, *panels], id=f"page-{page.name.lower()}")
