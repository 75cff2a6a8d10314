"""The limits on the reflector terminal, and on the bus that carries it."""

import math
from collections.abc import Iterator

import numpy as np

from engine.advice.operations import DAY_MIN, facing_of, missed_meeting_s
from engine.advice.rounding import round_down, round_up
from engine.advice.specification.allowances import FOCUS
from engine.advice.specification.line import Line, Writer, at_least, at_most, either_way, sunlight_w
from engine.advice.specification.sharing import Shared
from engine.advice.summaries.mission import radio_name
from engine.analysis.resources import resources_of
from engine.link.link import system_of
from engine.link.reflector_kinds import kind_of
from engine.metrics.rate import data_rate_mbps
from engine.physics.retroreflector import EXPANSION_PER_K, focus_shift_m
from engine.scenario.labels import counted, km_text, rate_text, time_span_text
from engine.scenario.radio import RADIO_RATE
from engine.scenario.scenario import Scenario


def _on_modulator_mw(scenario: Scenario, range_km: float) -> float:
    """Return the laser's power that enters the reflector, at most, by the gain on the axis."""
    terms = system_of(scenario).at(np.array([1e3 * range_km])).constant_terms()
    caught = terms["transmit_gain"] * terms["path_out"] * terms["reflector_capture"]
    sent_w = scenario.interrogator.power_w * terms["transmit_optics"][0]
    return round_up(1e3 * float(sent_w * min(caught[0], 1)), 2)


# fmt: off
def _cats_eye(write: Writer) -> Iterator[Line]:
    scenario, reflector = write.scenario, write.scenario.retroreflector
    low, high, _ = write.shared.limits[FOCUS]
    waves = min(high - reflector.defocus_waves, reflector.defocus_waves - low)
    shift_m = focus_shift_m(waves, reflector.f_number, 1e-9 * scenario.interrogator.wavelength_nm)
    length_m = kind_of(scenario).optics_length_m(scenario)
    bands_k = {
        metal: round_down(shift_m / (per_k * length_m), 2)
        for metal, per_k in EXPANSION_PER_K.items()
    }
    designed = f" about the {reflector.defocus_waves:g} designed" if reflector.defocus_waves else ""
    yield write.line(
        "focus", "Focus, with all thermal drift", either_way(round_down(1e6 * shift_m, 2)), "µm",
        f"At f/{reflector.f_number:g} and {1e3 * length_m:.3g} mm, that is {waves:.2g} waves of "
        f"defocus{designed}.")
    yield write.line(
        "temperature", "Temperature range that holds focus", either_way(bands_k["aluminium"]),
        "K", "This is for an aluminium barrel with no other error of focus. "
        f"Invar allows ±{bands_k['Invar']:g} K.")
    yield write.line(
        "modulator.half_fov_deg", "Field of view (half-angle)",
        at_least(scenario.modulator.half_fov_deg), "deg",
        "No light returns while the CubeSat's pointing error is outside it.")


def _optics(write: Writer) -> Iterator[Line]:
    reflector = write.scenario.retroreflector
    yield write.share(
        "retroreflector.diameter_cm", "Clear aperture", "±",
        "The signal goes with the fourth power of this diameter.")
    yield write.share(
        "retroreflector.wavefront_nm", "Wavefront error (RMS)", "≤",
        "It is for the returned wave, with all its passes and without the defocus.")
    if reflector.kind == "cats_eye":
        yield from _cats_eye(write)
    else:
        yield write.share(FOCUS, "Defocus of the returned wave", "±", "It widens the return beam.")
    if reflector.lobe_urad:
        yield write.line(
            "retroreflector.lobe_urad", "Lobe angle", (reflector.lobe_urad,) * 2, "µrad",
            f"The return is shaped into a {reflector.lobe_shape}, to offset the aberration.")
    yield write.share(
        "retroreflector.optical_loss_db", "Loss of the optics", "≤",
        f"It is at {write.scenario.interrogator.wavelength_nm:g} nm, in and out, without the "
        "modulator.")
    yield write.line(
        "sun_on_reflector", "Rating for sunlight on the axis",
        at_least(sunlight_w(reflector.diameter_cm / 100)), "W",
        "The optics must survive facing the Sun, when all of this enters them.")


def _modulator(write: Writer) -> Iterator[Line]:
    scenario, modulator = write.scenario, write.scenario.modulator
    gaps = "leaves out" if modulator.gaps_lose_light else "includes"
    yield write.share(
        "modulator.insertion_loss_db", "Modulator's insertion loss", "≤",
        f"It is for the on state, and {gaps} the gaps between the pixels.")
    if modulator.gaps_lose_light:
        yield write.line(
            "modulator.fill_factor", "Modulator's fill factor", at_least(modulator.fill_factor), "",
            "The light crosses the gaps between the pixels twice.")
    yield write.share(
        "modulator.extinction_ratio", "Modulator's extinction ratio (linear)", "≥",
        "Less contrast between on and off takes more light.")
    rate_mbps, steps = data_rate_mbps(scenario), " after FEC"
    if modulator.rate_halvings:
        steps = f", and must halve in steps to {rate_text(rate_mbps / 2**modulator.rate_halvings)}"
    yield write.line(
        "modulator.bandwidth_ghz", "Modulator's bandwidth", at_least(modulator.bandwidth_ghz),
        "GHz",
        f"It carries {rate_text(rate_mbps)}{steps}.")
    yield write.line(
        "modulator_power", "Modulator's rating for laser power",
        at_least(_on_modulator_mw(scenario, write.closest_km)), "mW",
        f"That much enters at the closest range of {km_text(write.closest_km)} km, before any "
        "back-off.")
    used, limits = resources_of(scenario), scenario.requirement
    limit_w, limit_u = limits.max_cubesat_power_w, limits.max_volume_u
    yield write.line(
        "power", "Electrical power", at_most(min(round_up(used.cubesat_power_w, 2), limit_w)), "W",
        f"It drives {counted(used.pixels, 'pixel')}, within the CubeSat's limit of {limit_w:g} W.")
    yield write.line(
        "volume", "Volume", at_most(min(round_up(used.volume_u, 2), limit_u)), "U",
        f"It includes the housing, within the CubeSat's limit of {limit_u:g}U.")


def _attitude(write: Writer) -> Iterator[Line]:
    yield write.share(
        "retroreflector.pointing_3sigma_deg", "Pointing error (3σ per axis)", "≤",
        "A tilted reflector returns less light.")
    yield write.share(
        "retroreflector.bias_deg", "Pointing bias", "≤",
        "It includes the terminal's alignment, and any error in where to point.")
    half_bias_rad = math.radians(write.shared.limits["retroreflector.bias_deg"].high) / 2
    yield write.line(
        "interrogator_position", "Knowledge of the interrogator's position",
        at_most(round_down(1e3 * write.closest_km * half_bias_rad, 2)), "m",
        "At the closest range, this error uses half of the allowed pointing bias. A sensor that "
        "tracks the beam could be used instead.")
    yield write.line(
        "cubesat_tracking", "Tracking rate", at_least(write.tracking_deg_s), "deg/s",
        "The line of sight turns this fast against the stars, with a margin of 25%.")


def _operations(write: Writer) -> Iterator[Line]:
    facing = max(map(facing_of, write.cases), key=lambda one: one.min_per_day)
    missed = time_span_text(max(map(missed_meeting_s, write.cases)), 2)
    reason = "This is the daily mean over the life, counting all windows and acquisition."
    miss = f"one meeting is missed, which adds {missed} of data"
    if facing.sessions_per_day:
        reason = (
            f"It is for {facing.sessions_per_day} evenly spaced sessions, which add "
            f"{time_span_text(facing.pause_s)} to the latency."
        )
        miss = f"it goes unread for {missed}, as when a session is missed"
    yield write.line(
        "facing", "Time facing the interrogator",
        at_least(min(round_up(facing.min_per_day, 2), DAY_MIN)), "min/day", reason)
    if storage_gb := write.shared.worst_build.get("mission.storage_gb"):
        yield write.line(
            "mission.storage_gb", "Storage", at_least(storage_gb), "GB",
            f"Nothing is lost even if {miss}.")
    if (radio := write.scenario.radio).rate_mbps:
        yield write.line(
            RADIO_RATE, "Radio's rate", at_least(radio.rate_mbps), "Mbit/s",
            f"The mission counts on a {radio_name(radio)} too.")
# fmt: on


def cubesat_lines(shared: Shared) -> Iterator[Line]:
    """Yield the lines of the reflector terminal, and then those of the bus."""
    terminal, bus = Writer("reflector", shared), Writer("bus", shared)
    yield from (*_optics(terminal), *_modulator(terminal), *_attitude(bus))
    if bus.design.has_mission:
        yield from _operations(bus)
