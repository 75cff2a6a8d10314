"""The tornado chart, the map over two inputs and the Pareto front."""

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from dashboard.figures import chart
from dashboard.figures.chart import Figure, Trace
from engine.analysis.sensitivity import Swing
from engine.analysis.sweep import overruling_keys
from engine.optimization.field_map import FieldMap, is_logarithmic
from engine.optimization.pareto import FrontPoint
from engine.scenario.design import design_specs
from engine.scenario.fields import value_text
from engine.scenario.labels import value_label
from engine.scenario.study_settings import MAP_METRICS, Bounds, Map

_MOST_BARS = 14


def short_label(key: str) -> str:
    """Return an input's label without the part in brackets."""
    return design_specs()[key].short_label


def tornado(swings: Sequence[Swing], title: str) -> Figure:
    """Return bars of the change in a metric when each input is lowered and raised."""
    swings = swings[:_MOST_BARS]
    labels = [short_label(swing.key) for swing in swings]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": labels,
            "x": chart.numbers([swing.change[side] for swing in swings]),
            "customdata": [value_label(swing.key, swing.values[side]) for swing in swings],
            "marker": {"color": chart.colour(side)},
            "hovertemplate": "%{y} at %{customdata}: %{x:+.2f}<extra></extra>",
        }
        for side, name in enumerate(("Input lowered", "Input raised"))
    ]
    y = chart.axis("", categoryarray=labels, autorange="reversed", showgrid=False, dtick=1)
    # A step that loses the margin altogether has no bar, so words stand in its place. They take
    # two lines, since on a phone one would run into the inputs' names.
    beside_axis = {"x": 0, "xanchor": "right", "showarrow": False, "font": {"size": 10}}
    annotations = [
        beside_axis
        | {"y": row, "text": f"no power is<br>enough at {value_label(swing.key, value)}"}
        for row, swing in enumerate(swings)
        for value in list(compress(swing.values, swing.is_lost))[:1]
    ]
    layout = {"barmode": "group", "hovermode": "closest", "meta": {"height": 440}}
    return chart.figure(traces, chart.axis(title), y, annotations=annotations, **layout)


def _field_axis(bounds: Bounds) -> dict[str, object]:
    unit, kind = (
        design_specs()[bounds.key].shown_unit,
        "log" if is_logarithmic(bounds) else "linear",
    )
    title = short_label(bounds.key) + (f" ({unit})" if unit else "")
    return chart.axis(title, type=kind, showgrid=False, zeroline=False)


def field_map(
    grid: FieldMap, settings: Map, held: Mapping[str, float | None], required_db: float
) -> Figure:
    """Return a heat map of a metric over two inputs, outlined where the link passes.

    Clicking a cell loads its design. `held` has the other keys that the click must set for that.
    """
    title, values = MAP_METRICS[settings.metric], grid.values
    if np.isnan(values).all():
        return chart.empty(f"No design on this map has a value for {title}. Widen its bounds.")
    if required_db and settings.metric.endswith("_margin_db"):
        title = title.replace("(dB)", f"beyond the {required_db:g} dB required (dB)")
    if settings.metric in ("ber", "outage"):
        title, values = f"log₁₀ {title}", np.log10(np.maximum(values, chart.PROBABILITY_FLOOR))
    x, y = chart.numbers(grid.x), chart.numbers(grid.y)
    colours = {
        "type": "heatmap",
        "name": title,
        "x": x,
        "y": y,
        "z": chart.numbers(values),
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0},
        "hoverongaps": False,
        "hovertemplate": "%{x:.4~g}, %{y:.4~g}: %{z:.4~g}<extra></extra>",
    }
    passing_fraction = float(np.mean(grid.excess <= 0))
    outline = {
        "type": "contour",
        "name": f"The link passes: {passing_fraction:.0%} of the map"
        if passing_fraction
        else "The link passes nowhere here",
        "meta": {"name": "The link passes (1 is yes)"},
        "x": x,
        "y": y,
        "z": (grid.excess <= 0).astype(int).tolist(),
        "contours": {"type": "constraint", "operation": ">", "value": 0.5},
        "line": {"color": "#ff5fa2", "width": 2.5, "smoothing": 1.3},
        "fillcolor": "rgba(255, 255, 255, 0.22)",
        "showlegend": True,
        "hoverinfo": "skip",
    }
    axes = _field_axis(settings.x), _field_axis(settings.y)
    # The page marks the current design itself, so the map stays valid when the design moves on it.
    fields = [settings.x.key, settings.y.key]
    others = {key: value_text(value) for key, value in held.items() if key not in fields}
    meta = {"height": 440, "fields": fields, "alsoSets": others}
    return chart.figure([colours, outline], *axes, hovermode="closest", meta=meta)


def pareto_front(points: Sequence[FrontPoint], title: str) -> Figure:
    """Return a chart of the best objective against CubeSat power. A click loads a design."""
    if not points:
        return chart.empty("No design meets the limits. Press Optimize to see which one fails.")
    power_w, benefit = [p.cubesat_power_w for p in points], [p.benefit for p in points]
    described = [
        "<br>".join(f"{short_label(k)}: {value_label(k, v)}" for k, v in p.values.items() if v)
        for p in points
    ]
    trace: Trace = chart.line("Best design for its power", power_w, benefit) | {
        "mode": "lines+markers",
        "marker": {"size": 11},
        "text": described,
        "hovertemplate": "%{x:.3f} W, %{y:.4~g}<br>%{text}<extra></extra>",
    }
    # The front stays on show if the user sets a key that overrules a varied one, so a click must
    # always unset such keys.
    edits = [p.values | dict.fromkeys(overruling_keys(p.values)) for p in points]
    trace["meta"]["edits"] = [{k: value_text(v) for k, v in edit.items()} for edit in edits]
    x = chart.axis("CubeSat power (W)")
    return chart.figure([trace], x, chart.axis(title), hovermode="closest")
