"""The cells that describe a concept, for the page and the terminal."""

import math
from collections.abc import Iterator

from engine.advice.concepts.concept import RESERVE_DB
from engine.advice.concepts.words import interrogators_text, reflector_text
from engine.advice.model import Verdict
from engine.advice.operations import DAY_MIN, facing_of, needed_storage_gb
from engine.advice.requirements.latency import worst_latency_s
from engine.advice.rounding import round_up
from engine.metrics.rate import data_rate_mbps
from engine.mission.orbits.revisit import revisit_s
from engine.scenario.design import transmit_diameter_m
from engine.scenario.labels import (
    delta_v_text,
    gigabytes_text,
    rate_text,
    stations_text,
    time_span_text,
    upper_first,
    value_label,
)
from engine.scenario.radio import radio_kind_of
from engine.scenario.scenario import Scenario


def _minutes_text(minutes: float) -> str:
    return f"{min(round_up(minutes, 2), DAY_MIN):g} min a day"


def _optical_system(verdict: Verdict) -> Iterator[tuple[str, str]]:
    scenario = verdict.case.scenario
    laser, modulator, rate_mbps = (
        scenario.interrogator,
        scenario.modulator,
        data_rate_mbps(scenario),
    )
    keeping = value_label("contacts.interrogator_keeps", scenario.contacts.interrogator_keeps)
    slowest = f", in steps down to {rate_text(rate_mbps / 2**modulator.rate_halvings)}"
    is_cats_eye = scenario.retroreflector.kind == "cats_eye"
    field = f", with a field of ±{modulator.half_fov_deg:g}°" if is_cats_eye else ""
    yield "Interrogators", upper_first(interrogators_text(scenario))
    yield "Station keeping", f"{keeping}, Δv {delta_v_text(verdict.case.outlook.delta_v_m_s)}"
    yield "Laser", f"{laser.power_w:g} W at {laser.wavelength_nm:g} nm"
    yield (
        "Beam",
        f"{laser.full_divergence_urad:g} µrad, from a telescope of about "
        f"{100 * transmit_diameter_m(scenario):.0f} cm",
    )
    yield "Reflector", reflector_text(scenario) + field
    yield "Rate", rate_text(rate_mbps) + (slowest if modulator.rate_halvings else "")
    if (error_m := scenario.acquisition.position_error_m) is not None:
        yield "CubeSat's position", f"Known to {error_m:g} m"
    if downlink_mbps := scenario.relay.downlink_mbps:
        yield "Downlink", f"{rate_text(downlink_mbps)} to {stations_text(scenario.radio)}"


def _radio(scenario: Scenario) -> Iterator[tuple[str, str]]:
    radio, kind = scenario.radio, radio_kind_of(scenario.radio)
    yield "Interrogators", "None"
    yield "Radio", f"{kind.name if kind else 'It'} sends {rate_text(radio.rate_mbps or 0)}"
    yield "Stations", upper_first(stations_text(radio))


def _latency_text(verdict: Verdict, later_s: float = 0) -> str:
    return time_span_text((worst_latency_s(verdict.case) or 0) + later_s)


def _service(verdict: Verdict, weakened: Verdict | None) -> Iterator[tuple[str, str]]:
    case, latency = verdict.case, _latency_text(verdict)
    if not case.has_reflector:
        if radio := case.cubesats[0].radio:
            yield "Over a station", _minutes_text(DAY_MIN * radio.contact_s / case.flown_s)
        yield "Worst latency", latency
        return
    facing, between_s = facing_of(case), revisit_s(case.scenario)
    minutes = _minutes_text(facing.min_per_day)
    if facing.sessions_per_day:
        minutes += f", in {facing.sessions_per_day} sessions"
        latency = f"{_latency_text(verdict, facing.pause_s)}, or {latency} if it is read all day"
    elif between_s < case.scenario.mission.longest_wait_s:
        minutes += f", in meetings {time_span_text(between_s, 2)} apart"
    if weakened and not facing.sessions_per_day and _latency_text(weakened) != latency:
        latency += f", or {_latency_text(weakened)} if the build is {RESERVE_DB:g} dB weaker"
    yield "Facing the interrogator", minutes
    yield "Worst latency", latency


def _margins(verdict: Verdict) -> Iterator[tuple[str, str]]:
    if verdict.case.has_reflector:
        row = verdict.binding
        margin = row.requirement.figure_texts(row)[1]
        yield f"Link at {verdict.case.range_km:g} km", f"{margin} {row.margin_note}".strip()
    for row in verdict.rows:
        # The link is listed above, and the storage has a cell of its own.
        if row.unit not in ("dB", "GB") and row.margin is not None:
            rule = row.requirement
            yield f"{rule.label} {rule.limit_text(row.required)}", rule.figure_texts(row)[1]


def _storage_text(verdict: Verdict, weakened: Verdict | None) -> str:
    """Return the storage and what it covers, which may be less if it is the largest usual one."""
    storage_gb = verdict.case.scenario.mission.storage_gb or 0
    missed = "a missed meeting" if verdict.case.has_reflector else "a missed pass"
    for one, covered in ((weakened, f"{missed} and a weaker build"), (verdict, missed)):
        if one and (needed_storage_gb(one.case) or math.inf) <= storage_gb:
            return f"{gigabytes_text(storage_gb)}, which covers {covered}"
    return gigabytes_text(storage_gb)


def groups_of(verdict: Verdict, weakened: Verdict | None) -> dict[str, dict[str, str]]:
    """Return the texts on a concept that passes, by their labels, under the title of each group."""
    scenario = verdict.case.scenario
    flown = dict(_optical_system(verdict) if verdict.case.has_reflector else _radio(scenario))
    flown["Storage"] = _storage_text(verdict, weakened)
    return {
        "Time and latency": dict(_service(verdict, weakened)),
        "What must be flown": flown,
        "Margins": dict(_margins(verdict)),
    }
