"""Each command's result in words and small tables. Nothing is computed until it is read."""

from collections.abc import Iterator
from textwrap import fill
from typing import TYPE_CHECKING

from dashboard.cli.output import table
from dashboard.formats import duration_text, margin_text, probability_text, reach_text, significant
from engine import Result, Scenario
from engine.advice.verdict import Verdict
from engine.results.evaluation import verdict_of_result
from engine.scenario.design import Requirement
from engine.scenario.keys import value_at
from engine.scenario.labels import rate_text, value_label

if TYPE_CHECKING:
    from engine.results.contacts import ContactPlan
    from engine.results.optimum import Optimum

_ROWS_SHOWN = 13
_SENTENCE_COLUMNS = 80


def _points(result: Result, every_range: bool) -> Iterator[str]:
    count, limits = len(result.range_km), result.scenario.requirement
    shown = count if every_range else min(count, _ROWS_SHOWN)
    header = ["Range km", "α µrad", "Gain dB", "AIR bit", "AIR Mbit/s", "BER", "Outage"]
    intervals = result.air_bits_interval, result.ber_interval, result.outage_interval
    rows = []
    for at in (round(row * (count - 1) / max(shown - 1, 1)) for row in range(shown)):
        bound = result.outage_is_upper_bound is not None and result.outage_is_upper_bound[at]
        row = [
            f"{result.range_km[at]:.6g}" if every_range else significant(result.range_km[at]),
            f"{result.aberration_urad[at]:.3f}",
            f"{result.mean_gain_db[at]:.2f}",
            f"{result.air_bits[at]:.4f}",
            significant(result.air_mbps[at]),
            probability_text(result.ber[at], limits.fec_ber),
            "< " * bool(bound) + probability_text(result.outage[at], limits.max_outage),
        ]
        rows.append(row + ["{:.4g} to {:.4g}".format(*i[at]) for i in intervals if i is not None])
    sampled = ["AIR 95%", "BER 95%", "Outage 95%"] * (result.method == "monte-carlo")
    omitted = f"\n({shown} of {count} ranges; --format csv gives them all)" * (shown < count)
    yield table(header + sampled, rows) + omitted


def _figures(verdict: Verdict, limits: Requirement) -> dict[str, str]:
    reach, found, resources = verdict.confirmed_reach, verdict.assessment, verdict.resources
    power_w = significant(resources.cubesat_power_w, limit=limits.max_cubesat_power_w)
    return {
        "BER reach": reach_text(reach.ber_km),
        "Outage reach": reach_text(reach.outage_km),
        "Delivered": rate_text(verdict.delivered_mbps),
        "BER": probability_text(found.ber, limits.fec_ber),
        "Outage": probability_text(found.outage, limits.max_outage),
        "CubeSat power": f"{power_w} W",
        "Volume": f"{significant(resources.volume_u, 3, limits.max_volume_u)}U",
    }


def evaluation(result: Result, every_range: bool) -> Iterator[str]:
    verdict = verdict_of_result(result)
    budget, figures = verdict.budget, _figures(verdict, result.scenario.requirement)
    yield result.scenario.name
    yield f"{verdict.heading}.\n{fill(verdict.explanation, _SENTENCE_COLUMNS)}"
    names = ("BER reach", "Outage reach", "CubeSat power", "Volume")
    headline = [
        *((name, figures[name]) for name in names),
        ("Pixels", str(result.resources.pixels)),
    ]
    yield table((), headline, labelled=True)
    yield from _points(result, every_range)
    terms = [(term.label, f"{term.db:+z.2f}") for term in budget.terms]
    terms.append(("Mean power received (dBm)", f"{budget.received_dbm:+.2f}"))
    yield table((f"Budget at {budget.range_km:g} km", "dB"), terms, labelled=True)
    yield (
        f"Margin to the FEC limit: {margin_text(budget.ber_margin_db)}\n"
        f"Margin to the outage limit: {margin_text(budget.outage_margin_db)}"
    )


def optimum(start: Scenario, found: "Optimum") -> Iterator[str]:
    yield found.message
    rows = [
        (key, value_label(key, value_at(start, key)), found.label(key))
        for key, value in found.values.items()
        if value != value_at(start, key) or key in found.active_bounds
    ]
    before = _figures(found.before, start.requirement)
    after = _figures(found.after, found.scenario.requirement)
    rows += [(name, before[name], after[name]) for name in before]
    yield table(("", "Before", "After"), rows, labelled=True)
    yield (
        f"Before, at {found.before.range_km:g} km: {found.before.heading}.\n"
        f"After, at {found.after.range_km:g} km: {found.after.heading}."
    )
    limits = [state.name for state in found.limits if state.active]
    bounds = [f"{key} ({end})" for key, end in found.active_bounds.items()]
    yield f"Active limits: {', '.join(limits) or 'none'}"
    yield f"Active bounds: {', '.join(bounds) or 'none'}"


def contacts(plan: "ContactPlan") -> Iterator[str]:
    totals = plan.totals
    rows = [
        (
            f"{window.start_utc:%Y-%m-%d %H:%M:%S}",
            f"{window.end_utc:%Y-%m-%d %H:%M:%S}",
            f"{window.duration_s:.1f}",
            f"{window.min_range_km:.1f}",
            significant(window.delivered_gigabytes),
            "cut by the span" * (window.cut_at_start or window.cut_at_end),
        )
        for window in plan.windows
    ]
    header = ("Start UTC", "End UTC", "Duration s", "Closest km", "GB", "")
    yield table(header, rows) if rows else "No windows."
    figures = [
        ("Delivered", f"{significant(totals.delivered_gigabytes)} GB"),
        ("Per day", f"{significant(totals.gigabytes_per_day)} GB"),
        ("AIR bound", f"{significant(totals.air_bound_gigabytes)} GB"),
        ("Link up", duration_text(totals.contact_s)),
        ("Outage limit met", duration_text(totals.outage_met_s)),
        ("Longest gap", duration_text(totals.longest_gap_s)),
        ("CubeSat energy", f"{significant(totals.cubesat_energy_wh)} Wh"),
        ("Closest", f"{totals.min_range_km:.1f} km"),
        ("Farthest", f"{totals.max_range_km:.1f} km"),
    ]
    yield table((), figures, labelled=True)
