"""The limits on the interrogator: its optics, its search for the CubeSat, and its orbit."""

import math
from collections.abc import Iterator

from engine.advice.operations import facing_of
from engine.advice.rounding import round_down, round_up
from engine.advice.specification.allowances import BEAM, ISOLATION, RANGE
from engine.advice.specification.line import (
    NEAREST_IN_FORMATION,
    Line,
    Writer,
    at_least,
    at_most,
    either_way,
    sunlight_w,
)
from engine.advice.specification.sharing import Shared
from engine.mission.orbits.station_keeping import station_keeping_of
from engine.physics.sun import DAY_S
from engine.scenario.acquisition import POSITION_ERROR, SEARCH_BEAM, assumes_zoom, search_beams_urad
from engine.scenario.builds import unchecked_build
from engine.scenario.design import noise_bandwidth_hz, orbit_radius_m, transmit_diameter_m
from engine.scenario.keys import specs_of
from engine.scenario.labels import delta_v_text, names_text, value_label
from engine.scenario.mission_settings import DOWNLINK_RATE, INTERROGATOR_COUNT
from engine.scenario.scenario import Scenario

# A launch is assumed to reach its inclination to within this.
_MOST_LAUNCH_ERROR_DEG = 0.05


def _transmit_aperture_cm(write: Writer) -> float:
    """Return the aperture that forms the narrowest beam that is allowed."""
    narrowest = {BEAM: write.shared.limits[BEAM].low, "interrogator.aperture_cm": None}
    return round_up(100 * transmit_diameter_m(unchecked_build(write.scenario, narrowest)))


# fmt: off
def _laser(write: Writer) -> Iterator[Line]:
    laser, receiver = write.scenario.interrogator, write.scenario.receiver
    yield write.share(
        "interrogator.power_w", "Laser power", "≥",
        f"It must still give this at the end of the life. The design has {laser.power_w:g} W.")
    band_nm = [round(laser.wavelength_nm + side * receiver.bandpass_nm / 4, 9) for side in (-1, 1)]
    yield write.line(
        "interrogator.wavelength_nm", "Wavelength", (band_nm[0], band_nm[1]), "nm",
        f"The return must stay well inside the receiver's filter of {receiver.bandpass_nm:g} nm.")
    yield write.line(
        "interrogator.rin_db_hz", "Relative intensity noise", at_most(laser.rin_db_hz), "dB/Hz",
        "This noise is on both the returned light and the laser's leak into the detector.")
    under = f"the detector from saturating at {receiver.saturation_uw:g} µW"
    yield write.line(
        "back_off", "Range of the laser's back-off", at_least(write.back_off_db), "dB",
        f"At close range it keeps {under}." if write.back_off_db
        else f"None is needed to keep {under}.")
    yield write.share(
        ISOLATION, "Isolation of the detector from the laser", "≥",
        "The laser's leak adds noise to a far weaker return.")


def _transmitter(write: Writer) -> Iterator[Line]:
    laser = write.scenario.interrogator
    level = value_label("interrogator.divergence_as", laser.divergence_as)
    yield write.share(
        BEAM, f"Divergence (full angle, {level})", "±",
        "A wider beam is dimmer, and a narrower one fades more.")
    obscured = f"an obscuration of {laser.obscuration:g}" if laser.obscuration else "no obscuration"
    yield write.line(
        "interrogator.aperture_cm", "Transmit aperture", at_least(_transmit_aperture_cm(write)),
        "cm", f"It can form the narrowest of those beams, with {obscured}.")
    yield write.share(
        "interrogator.wavefront_nm", "Transmit wavefront error (RMS)", "≤",
        "It takes light out of the middle of the beam.")
    yield write.share(
        "interrogator.jitter_urad", "Transmit jitter (1σ per axis)", "≤",
        "It sets the depth of the fades.")
    yield write.share(
        "interrogator.bias_urad", "Transmit bias", "≤",
        "It includes the error of the point-ahead angle.")
    yield write.line(
        "point_ahead", "Range of the point-ahead angle", at_least(write.point_ahead_urad), "µrad",
        "The beam leads the return by up to 2v/c, with a margin of 25%.")
    yield write.share(
        "interrogator.optical_loss_db", "Loss of the transmit optics", "≤",
        "It counts from the laser to the aperture.")


def _receiver(write: Writer) -> Iterator[Line]:
    receiver = write.scenario.receiver
    yield write.share(
        "receiver.aperture_cm", "Receive aperture", "≥", "The signal grows with its area.")
    yield write.share(
        "receiver.jitter_urad", "Receive jitter (1σ per axis)", "≤",
        f"The return must stay within a field of view of ±{receiver.half_fov_urad:g} µrad.")
    yield write.share(
        "receiver.optical_loss_db", "Loss of the receive optics", "≤",
        "It counts from the aperture to the detector.")
    yield write.share(
        "receiver.nep_pw_rthz", "Noise-equivalent power", "≤",
        f"It goes with {receiver.responsivity_a_w:g} A/W, F = {receiver.excess_noise_factor:g}, "
        f"and a noise bandwidth of {noise_bandwidth_hz(write.scenario) / 1e9:g} GHz.")
    widest_cm = max(write.shared.limits["receiver.aperture_cm"].high, _transmit_aperture_cm(write))
    yield write.line(
        "sun_on_interrogator", "Rating for sunlight on the axis",
        at_least(sunlight_w(widest_cm / 100)), "W",
        "The line of sight can cross the Sun, which the optics must survive.")


def _acquisition(write: Writer) -> Iterator[Line]:
    scenario, search = write.scenario, write.scenario.acquisition
    yield write.line(
        "interrogator_tracking", "Tracking rate", at_least(write.tracking_deg_s), "deg/s",
        "This is an inertial rate, so the craft's own rotation must be added to it.")
    if search.position_error_m is not None:
        yield write.line(
            POSITION_ERROR, "Knowledge of the CubeSat's position (1σ)",
            at_most(search.position_error_m), "m",
            f"With {search.pointing_error_urad:g} µrad of open-loop pointing error, it sets the "
            "cone to search.")
        beams_urad = search_beams_urad(scenario)
        if search.divergence_urad:
            beams_urad = (search.divergence_urad,) * 2
        reason = "The link's own beam serves, with no zoom optics."
        if assumes_zoom(scenario, search):
            reason = "A timely search needs zoom optics that cover these widths, or a beacon."
        low, high = (float(f"{urad:.3g}") for urad in beams_urad)
        yield write.line(SEARCH_BEAM, "Search beam (full angle)", (low, high), "µrad", reason)
    if write.design.has_mission:
        yield write.line(
            "contacts.acquisition_s", "Time to lock on", at_most(scenario.contacts.acquisition_s),
            "s", "It follows the search, and shortens every window.")


def _inclination_error_deg(write: Writer) -> float:
    """Return the error of the launch that the interrogator can correct within its limit on Δv."""
    if write.shared.mismatch_s is None or write.scenario.contacts.interrogator_falls:
        return 0
    limit_m_s, speed_m_s = write.scenario.mission.max_delta_v_m_s, _speed_m_s(write)
    spare_m_s = (math.inf if limit_m_s is None else limit_m_s) - write.design.outlook.delta_v_m_s
    return round_down(min(math.degrees(spare_m_s / speed_m_s), _MOST_LAUNCH_ERROR_DEG), places=2)


def _speed_m_s(write: Writer) -> float:
    return float(station_keeping_of(write.scenario).launch.speed_m_s)


def _placing(write: Writer, mismatch_s: float) -> Iterator[Line]:
    scenario, contacts = write.scenario, write.scenario.contacts
    if (count := scenario.relay.count) > 1:
        yield write.line(
            INTERROGATOR_COUNT, "Number to build", at_least(count), "",
            "They fly evenly spaced round one orbit.")
    if RANGE in write.shared.limits:
        lead_km = write.shared.worst_build["contacts.lead_km"]
        nearest_km = round_up(NEAREST_IN_FORMATION * abs(lead_km))
        yield write.line(
            "contacts.lead_km", f"Distance {'ahead of' if lead_km > 0 else 'behind'} the CubeSat",
            (nearest_km, round_down(abs(lead_km), 4)), "km",
            "The signal falls as the fourth power of distance. The ratings above are for the "
            "shortest distance.")
    else:
        lead_rad = contacts.lead_rad(orbit_radius_m(scenario.orbit.interrogator_altitude_km))
        yield write.line(
            "initial_phase", "Lead on the CubeSat at the start",
            (float(f"{math.degrees(lead_rad):.3g}"),) * 2, "deg",
            "It decides when the first meeting comes.")
    launch_deg = round(math.degrees(station_keeping_of(scenario).launch.inclination_rad), 2)
    low, high = (round(launch_deg + side * _inclination_error_deg(write), 2) for side in (-1, 1))
    yield write.line(
        "inclination", "Launch inclination", (low, high), "deg",
        f"It must fly at {launch_deg:g}° and {scenario.orbit.interrogator_altitude_km:g} km, "
        "to stay near the CubeSat's plane.")
    value, unit = (mismatch_s / 60, "min") if mismatch_s >= 60 else (mismatch_s, "s")
    planned = "its planned value" if contacts.node_offset_rad else "the CubeSat's"
    if contacts.ltan_h is not None and not contacts.node_offset_rad:
        planned += f" {specs_of(Scenario)['contacts.ltan_h'].typed(contacts.ltan_h)}"
    yield write.line(
        "local_time", "Local time of the node", either_way(value), unit,
        f"It must match {planned}, or the planes add range and aberration.")


def _upkeep(write: Writer) -> Iterator[Line]:
    scenario, contacts = write.scenario, write.scenario.contacts
    if not contacts.interrogator_falls:
        kept = contacts.interrogator_keeps if contacts.interrogator_follows else "height"
        keeping_m_s, error_deg = write.design.outlook.delta_v_m_s, _inclination_error_deg(write)
        turning_m_s = _speed_m_s(write) * math.radians(error_deg) if error_deg else 0
        launch = ", and the rest corrects the launch's inclination error" if error_deg else ""
        yield write.line(
            "delta_v", "Δv, apart from its disposal", at_least(round_up(keeping_m_s + turning_m_s)),
            "m/s", f"It {value_label('contacts.interrogator_keeps', kept).lower()} for a Δv of "
            f"{delta_v_text(keeping_m_s)}{launch}.")
    if not (rate_mbps := scenario.relay.downlink_mbps):
        return
    yield write.line(
        DOWNLINK_RATE, "Downlink", at_least(rate_mbps), "Mbit/s",
        f"It sends to {names_text(scenario.radio.station_names)}.")
    relays = filter(None, (case.delivery.relay for case in write.cases))
    if held_gb := max((relay.peak_stored_gigabytes for relay in relays), default=0):
        # A formation's session brings at once what the verdict took to come steadily.
        pause_s = max(facing_of(case).pause_s for case in write.cases)
        held_gb += (scenario.mission.data_gb_per_day or 0) * pause_s / DAY_S
        yield write.line(
            "interrogator_storage", "Storage", at_least(round_up(held_gb, 2)), "GB",
            "It holds what it has read until a station sees it.")
# fmt: on


def interrogator_lines(shared: Shared) -> Iterator[Line]:
    """Yield the interrogator's lines. Real satellites already have their orbits."""
    write = Writer("interrogator", shared)
    yield from (*_laser(write), *_transmitter(write), *_receiver(write), *_acquisition(write))
    if shared.mismatch_s is not None:
        yield from _placing(write, shared.mismatch_s)
    if write.design.has_mission:
        yield from _upkeep(write)
