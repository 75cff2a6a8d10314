"""The sentences that open a specification: what it is for, and what its limits guarantee."""

from collections.abc import Iterator

from engine.advice.concepts.words import flown_text, needs_text
from engine.advice.requirements.latency import worst_latency_s
from engine.advice.rounding import round_down
from engine.advice.specification.sharing import Shared
from engine.scenario.labels import listed, time_span_text


def _sentences(shared: Shared) -> Iterator[str]:
    *worst, design = shared.verdicts
    case, scenario = design.case, design.case.scenario
    if case.has_mission:
        yield needs_text(scenario)
    yield flown_text(scenario)
    limits = (
        f"{row.requirement.failure_name} {row.requirement.limit_text(row.required)}"
        for row in design.link_rows
        if row.unit == "dB"
    )
    required_db, spare_db = scenario.requirement.margin_db, design.binding.margin or 0
    margin = f", with {required_db:g} dB of margin" if required_db else ""
    at = f"at {case.range_km:g} km{margin}"
    yield f"The link uses on-off keying, and must hold {listed([*limits])} {at}."
    used_db = spare_db - min(one.binding.margin or 0 for one in worst)
    who = "Without its tolerances, the" if "tolerances" in shared.worst_build else "The"
    yield (
        f"{who} design has {round_down(spare_db, places=2):.2f} dB beyond that, of which these "
        f"limits allocate {used_db:.2f} dB to the suppliers."
    )
    yield "Any property that is not listed here must keep its design value."
    passes = "A build that is at every limit at once still meets every requirement"
    if not case.has_mission:
        yield f"{passes}. No mission is stated, so there is no limit on the storage or the orbits."
        return
    ours, theirs = (
        time_span_text(max(worst_latency_s(one.case) or 0 for one in verdicts))
        for verdicts in ([design], worst)
    )
    later = f", though its worst latency is {theirs} against the design's {ours}"
    yield f"{passes}{'' if ours == theirs else later}."


def preamble_text(shared: Shared) -> str:
    """Return the paragraph that stands above the lines."""
    return " ".join(_sentences(shared))
