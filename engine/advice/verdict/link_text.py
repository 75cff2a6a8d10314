"""The verdict in words. Nothing is decided here."""

from collections.abc import Iterator, Sequence

from engine.advice.notices.link import (
    back_off_text,
    fec_text,
    miss_text,
    overuse_text,
)
from engine.advice.notices.notice import Notice
from engine.advice.rounding import round_reach_km, round_up
from engine.advice.verdict.idealisations import caution_on
from engine.advice.verdict.obstacle import Obstacle
from engine.advice.verdict.shortfall import laser_shortfalls_db
from engine.advice.verdict.tolerance_text import caution_text
from engine.analysis.budget import Budget
from engine.analysis.limits import Assessment, modulator_miss_probability
from engine.analysis.resources import Resources
from engine.analysis.saturation import is_lost_to_saturation
from engine.link.link import Link
from engine.metrics.performance import Criterion
from engine.metrics.rate_rules import RateRule, lacks_tracking, outage_limit
from engine.numerics.arrays import TINY_TO_SQUARE
from engine.scenario.design import Design
from engine.scenario.labels import rate_text
from engine.scenario.sections import POWER_W
from engine.scenario.tolerances import Toleranced

_LIMIT_NAMES = {"ber": "the FEC limit", "outage": "the outage limit"}
_AT_THE_EDGE = 0.99
_LEAK_LIMITS = "the noise of the laser's leak grows as fast as the signal. Raise the isolation"


def delivery_text(rule: RateRule, rate_mbps: float, range_km: float, reach_km: float | None) -> str:
    """Return the first sentence about a link that closes at this range."""
    text = rule.delivery_text.format(rate=rate_text(rate_mbps), range_km=range_km)
    if reach_km is None:
        return f"{text}."
    shown_km = round_reach_km(reach_km)
    if shown_km >= range_km:
        return f"{text}{rule.reach_text} out to {shown_km:g} km."
    # A reach is on the safe side of the limit, so the link can still close just beyond it.
    if shown_km >= _AT_THE_EDGE * range_km:
        return f"{text}, which is at the very edge of its reach of {shown_km:g} km."
    return f"{text}, beyond a gap in the link that starts at {shown_km:g} km."


def no_delivery_text(
    rule: RateRule, range_km: float, reach_km: float | None, obstacle: Obstacle | None
) -> str:
    """Return the first sentence about a link that does not close at this range."""
    if reach_km is not None:
        span = "out to" if reach_km < range_km else "only farther out, in a span that ends at"
        return (
            f"Does not close at {range_km:g} km; {rule.condition_text} {span} "
            f"{round_reach_km(reach_km):g} km."
        )
    if obstacle is None:
        return "Does not close at any range."
    reach = f"{round_reach_km(obstacle.reach_km):g} km"
    if obstacle.cause == "aberration":
        return f"Does not close at any range, because of aberration; with none it reaches {reach}."
    even = "even with no aberration " if obstacle.cause == "distance_and_aberration" else ""
    return (
        f"Does not close at any range: these orbits never come closer than "
        f"{obstacle.closest_km:g} km, and {even}the link reaches only {reach}."
    )


def judged_with(design: Design) -> Iterator[str]:
    """Yield a sentence on the required margin, if there is one."""
    if margin_db := design.requirement.margin_db:
        yield f"BER, outage and reach are judged with {margin_db:g} dB more path loss."


def tracking_text(design: Design, rule: RateRule) -> Iterator[str]:
    """Yield a sentence if the rate rule needs a tracking receiver that the design lacks."""
    if lacks_tracking(design, rule):
        yield "Retransmission needs a receiver whose threshold follows the fades."


def slower_delivery(closes: bool, rate_mbps: float) -> Iterator[str]:
    """Yield what a slower rate step delivers, if only a slower one closes."""
    if rate_mbps and not closes:
        yield f"That is at the full rate; a slower step delivers {rate_text(rate_mbps)} there."


def _why_power_cannot_help(design: Design, link: Link, names: Sequence[Criterion]) -> str:
    if link.system.modulator.open_fraction[0] <= TINY_TO_SQUARE:
        return "the gaps between the pixels stop all the light. Raise the fill factor above 0.25"
    real_field = link.system.round_trip[0] and not design.modulator.unlimited_field
    missed = modulator_miss_probability(design) if real_field else 0
    # A bit sent while the field is missed is still guessed right half the time.
    allowed = {"ber": 2 * design.requirement.fec_ber, "outage": outage_limit(design)}
    if any(missed > allowed[name] for name in names):
        return (
            f"the CubeSat's pointing error is outside the modulator's "
            f"{design.modulator.half_fov_deg:g}° field of view {miss_text(design)} of the time. "
            "Widen the field of view or tighten the pointing"
        )
    text = (
        "fades or the laser's own noise outweigh the contrast between on and off. Lower the "
        "jitter, the pointing error or the intensity noise, or raise the extinction ratio"
    )
    if "ber" in names and not link.system.tracks_fades[0]:
        text += ". A tracking threshold tolerates fades far better"
    return text


def _limits_text(names: Sequence[Criterion]) -> str:
    return "both limits" if len(names) > 1 else _LIMIT_NAMES[names[0]]


def power_advice(design: Design, link: Link, budget: Budget) -> Iterator[str]:
    """Yield the laser power that would meet every limit that it can, and why any is beyond it."""
    lacking_db = laser_shortfalls_db(link, budget)
    short = {name: db for name, db in lacking_db.items() if db is not None}
    if short:
        more_db = max(short.values())
        power_w = round_up(float(link.system.transmitter.power_w[0]) * 10 ** (more_db / 10))
        beyond = f", over the {POWER_W[1]:g} W that can be set" if power_w > POWER_W[1] else ""
        if is_lost_to_saturation(design, link.with_laser_scaled(10 ** (more_db / 10))):
            beyond += ", but that would saturate the detector"
        yield (
            f"For {_limits_text(list(short))} at {budget.range_km:g} km it needs {more_db:.2f} dB "
            f"more laser power ({power_w:g} W{beyond})."
        )
    if hopeless := [name for name, db in lacking_db.items() if db is None]:
        leak_limited = all(budget.spare_db(name) is not None for name in hopeless)
        why = _LEAK_LIMITS if leak_limited else _why_power_cannot_help(design, link, hopeless)
        limits = "either limit" if len(hopeless) > 1 else _limits_text(hopeless)
        yield (f"No laser power is enough for {limits} at {budget.range_km:g} km: {why}.")


def overuses(design: Design, resources: Resources, assessment: Assessment) -> Iterator[str]:
    """Yield a sentence for each of the CubeSat's limits that is exceeded."""
    for name in ("power", "volume"):
        if name in assessment.failures:
            yield overuse_text(name, resources, design.requirement)


def saturation_text(
    design: Design, where: str, most_db: float | None, is_lost: bool
) -> Iterator[str]:
    """Yield how far the laser backs off, if it must, and whether that costs the link."""
    if most_db != 0:
        yield f"{where} {back_off_text(design, most_db, is_lost)}."


def cautions(design: Toleranced, assessment: Assessment) -> Iterator[Notice]:
    """Yield each caution with its sentence."""
    for code in assessment.cautions:
        if code == "tolerances_exceed_margin":
            yield Notice(code, caution_text(design))
        elif code == "fec_beyond_capacity":
            yield Notice(code, fec_text(design.requirement))
        else:
            yield caution_on(code)
