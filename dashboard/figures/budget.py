"""The dB budget as a waterfall."""

from itertools import accumulate

from dashboard.figures import chart
from dashboard.figures.chart import Figure
from engine.analysis.budget import Budget


def waterfall(budget: Budget) -> Figure:
    labels = [term.label for term in budget.terms] + ["Received (dBm)"]
    steps = [term.db for term in budget.terms] + [budget.received_dbm]
    starts = [0, *accumulate(steps[:-2]), 0]
    kinds = ["Power", *("Gain" if db > 0 else "Loss" for db in steps[1:-1]), "Power"]
    traces = []
    for kind, series in (("Power", 0), ("Gain", 2), ("Loss", 1)):
        rows = [row for row, found in enumerate(kinds) if found == kind]
        fill = chart.colour(series)
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": kind,
                "y": [labels[row] for row in rows],
                "x": chart.numbers([steps[row] for row in rows]),
                "base": chart.numbers([starts[row] for row in rows]),
                "customdata": chart.numbers([steps[row] for row in rows]),
                "marker": {"color": fill, "line": {"color": fill, "width": 1}},
                "hovertemplate": "%{y}: %{customdata:+.2f} dB<extra></extra>",
            }
        )
    y = chart.axis("", categoryarray=labels, autorange="reversed", showgrid=False, dtick=1)
    x = chart.axis("Running total (dBm)")
    return chart.figure(traces, x, y, barmode="overlay", hovermode="closest", meta={"height": 500})
