"""What the code must do about fades: how deep to interleave, or whether to retransmit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from engine.advice.case import LinkFigures
from engine.advice.rounding import round_up, significant
from engine.link.link import Link, design_link
from engine.metrics.criteria import criteria_met
from engine.metrics.fade_rate import Fading, fadings_of
from engine.metrics.fades_in_time import FadesInTime
from engine.metrics.rate import delivered_mbps
from engine.metrics.rate_rules import (
    INTERLEAVING,
    MOST_OUTAGE_WITH_RETRANSMISSION,
    RETRANSMISSION,
    rule_of,
)
from engine.numerics.arrays import Array
from engine.numerics.factor import Factor
from engine.scenario.design import Design
from engine.scenario.labels import km_text, listed, rate_text, time_span_text

LONGEST_DEPTH_S = 1.0
"""At a gigabit a second, this is already 125 MB of memory on the CubeSat."""
_LONG_FADE_MS = 100
# While the outage is under a half, errors faster than this cannot cause fades that long.
_ALWAYS_BRIEF_HZ = 20


class Interleaver(NamedTuple):
    """The interleaver that a link needs, and a sentence on it."""

    depth_s: float | None
    megabytes: float | None
    """Both are None if no depth up to `LONGEST_DEPTH_S` meets the outage limit."""
    text: str


def length_text(seconds: float) -> str:
    """Return a duration with its unit, from nanoseconds to days."""
    for unit, size_s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size_s / 10:
            return time_span_text(seconds) if seconds >= 120 else f"{seconds / size_s:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def _steady_text(fading: Fading) -> str:
    return f"{'always' if fading.always_in_outage else 'never'} in outage"


def no_fades_text(range_km: Array, fadings: Sequence[Fading]) -> str:
    """Return the sentence on rising ranges without fades, which says where the link is down."""
    spans = []
    for state, run in groupby(zip(range_km, fadings, strict=True), lambda at: _steady_text(at[1])):
        first_km, *later_km = (km_text(km) for km, _ in run)
        where = f"from {first_km} to {later_km[-1]}" if later_km else f"at {first_km}"
        spans.append(f"{state} {where} km")
    return f"No fade begins or ends at these ranges: the link is {listed(spans)}."


def fading_text(fading: Fading, margin_db: float) -> str:
    """Return the sentences on fades that were found with this required margin taken off."""
    margin = (
        f" This is with the required margin of {margin_db:g} dB taken off." if margin_db else ""
    )
    if fading.mean_fade_ms is None or fading.main_cause is None:
        return f"No fade begins or ends here: the link is {_steady_text(fading)}.{margin}"
    rate = fading.fades_per_s
    often = (
        f"{significant(rate, 3)} times a second"
        if rate >= 1.005
        else f"every {length_text(1 / rate)}"
    )
    return (
        f"A fade comes {often}, and lasts {length_text(fading.mean_fade_ms / 1e3)} on average. "
        f"Most come from {fading.cause_labels[fading.main_cause]}.{margin}"
    )


def _retransmission_text(link: Link) -> str:
    retransmitting = replace(link, system=RETRANSMISSION.applied_to(link.system))
    if rate_mbps := float(delivered_mbps(retransmitting)[0]):
        return f"By retransmitting lost frames, the link could carry {rate_text(rate_mbps)}."
    return "Retransmission would not help either, since the link is down over half of the time."


class _SlowestErrorAlone(Link):
    """A link in which every pointing error but the slowest is held still."""

    def factors(self) -> list[Factor]:
        factors = super().factors()
        slowest_hz = np.min([factor.frequency_hz for factor in factors], axis=0)
        return [
            replace(one, jitter_rad=np.where(one.frequency_hz > slowest_hz, 0, one.jitter_rad))
            for one in factors
        ]


def beyond_interleaving(figures: LinkFigures) -> Iterator[str]:
    """Yield sentences on an interleaving link that fails through fades too long to interleave.

    Short fades can outnumber the long ones and hide them in the mean. So the link is first tried
    with its slowest pointing error alone, and then whole if all of its errors are slow.
    """
    link, closes = figures.link, all(met[0] for met in figures.met.values())
    is_mostly_down = figures.metrics["outage"][0] > MOST_OUTAGE_WITH_RETRANSMISSION
    if rule_of(link.system) is not INTERLEAVING or closes or is_mostly_down:
        return
    trials: list[Link] = [
        _SlowestErrorAlone(link.system, link.range_m, link.transverse_m_s, link.near_field_db)
    ]
    if all(factor.frequency_hz[0] < _ALWAYS_BRIEF_HZ for factor in link.factors()):
        trials.append(link)
    for trial in trials:
        metrics, met = criteria_met(trial)
        if met["ber"][0] and met["outage"][0]:
            continue
        (fading,) = fadings_of(trial.as_judged(), metrics["outage"])
        if fading.main_cause and fading.mean_fade_ms and fading.mean_fade_ms > _LONG_FADE_MS:
            cause = fading.cause_labels[fading.main_cause]
            length = length_text(fading.mean_fade_ms / 1e3)
            yield f"Fades from {cause} last {length}, so no practical interleaver can help."
            if link.system.round_trip[0]:
                yield _retransmission_text(link)
            return


def interleaver_for(design: Design, simulated: FadesInTime) -> Interleaver:
    """Return the least simulated depth at and beyond which the outage limit is met."""
    limit, link = design.requirement.max_outage, design_link(design)
    practical = simulated.depth_s <= LONGEST_DEPTH_S
    practical[0] = True
    misses = np.flatnonzero(simulated.failing_fraction[practical] > limit)
    first = misses[-1] + 1 if len(misses) else 0
    if first == practical.sum():
        none = (
            f"No interleaver of up to {LONGEST_DEPTH_S:g} s keeps the block error ratio "
            f"within {limit:g}."
        )
        return Interleaver(None, None, f"{none} {_retransmission_text(link)}")
    depth_s = round_up(float(simulated.depth_s[first]))
    megabytes = round_up(depth_s * float(link.system.modulator.bandwidth_hz[0]) / 8e6)
    size = f"{length_text(depth_s)}, which is {megabytes:g} MB on the CubeSat,"
    text = f"An interleaver of {size} keeps the block error ratio within {limit:g}."
    if first == 0:
        text = (
            f"Even the shortest interleaver tried, of {size} keeps the block error ratio "
            f"within {limit:g}."
        )
    if (most := simulated.failing_interval[first, 1]) > limit:
        text += f" This run shows only that the ratio is under {round_up(most, 2):g}."
        text += " More trials would tell."
    return Interleaver(depth_s, megabytes, text)
