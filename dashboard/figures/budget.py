"""Charts of the link budget: its terms as a waterfall, and the margin left after each effect."""

from collections.abc import Sequence
from itertools import accumulate

from dashboard.figures import chart
from dashboard.figures.chart import Figure
from engine.advice.rounding import margin_text
from engine.analysis.assumptions import Step
from engine.analysis.budget import Budget


def waterfall(budget: Budget) -> Figure:
    """Return the budget as a waterfall, in which each bar starts where the one above ends."""
    labels = [term.label for term in budget.terms] + ["Received (dBm)"]
    steps = [term.db for term in budget.terms] + [budget.received_dbm]
    starts = [0, *accumulate(steps[:-2]), 0]
    kinds = ["Power", *("Gain" if db > 0 else "Loss" for db in steps[1:-1]), "Power"]
    traces = []
    for kind, series in (("Power", 0), ("Gain", 2), ("Loss", 1)):
        rows = [row for row, row_kind in enumerate(kinds) if row_kind == kind]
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
    totals = chart.numbers([start + step for start, step in zip(starts, steps, strict=True)])
    # The first and last rows are power levels and not gains, so the table gives them no step.
    lines = zip(labels, [None, *chart.numbers(steps[1:-1]), None], totals, strict=True)
    table = [["Item", "Step (dB)", "Running total (dBm)"], *map(list, lines)]
    meta = {"height": max(500, 27 * len(labels)), "table": table}
    return chart.figure(traces, x, y, barmode="overlay", hovermode="closest", meta=meta)


def _step_text(before_db: float | None, after_db: float | None) -> str:
    if before_db is None or after_db is None:
        return margin_text(after_db)
    return f"{margin_text(after_db)} ({after_db - before_db:+z.2f})"


def margin_steps(steps: Sequence[Step]) -> Figure:
    """Return bars of the BER and outage margins that are left as each real effect is added."""
    if len(steps) == 1:
        return chart.empty(
            "This scenario keeps every ideal assumption. To see what a real effect costs, enter "
            "one such as the interrogator.bias_urad, or load the example “As built”."
        )
    labels, ber_db, outage_db = zip(*steps, strict=True)
    traces, annotations = [], []
    margins_db = {"BER margin": ber_db, "Outage margin": outage_db}
    for series, (name, left_db) in enumerate(margins_db.items()):
        bars = {"type": "bar", "orientation": "h", "name": name, "hoverinfo": "skip"}
        traces.append(bars | {"x": left_db, "y": labels, "marker": {"color": chart.colour(series)}})
        # The labels go in a column to the right of the plot, so that they cover no bar.
        place = {"x": 1, "xref": "paper", "xanchor": "left", "showarrow": False}
        annotations += [
            place | {"text": text, "y": row - 0.2 + 0.4 * series, "font": {"size": 11}}
            for row, text in enumerate(map(_step_text, [None, *left_db], left_db))
        ]
    known_db = [0, *(db for db in (*ber_db, *outage_db) if db is not None)]
    y = chart.axis("", categoryarray=labels, range=[len(labels) - 0.5, -0.5], showgrid=False)
    x = chart.axis("Margin (dB)", range=[1.05 * min(known_db), 1.05 * max(known_db)])
    meta = {"height": 70 + 38 * len(labels), "roomOnRight": 118}
    return chart.figure(traces, x, y, barmode="group", annotations=annotations, meta=meta)
