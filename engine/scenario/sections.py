"""The inputs that describe one link, by section."""

import math

from engine.scenario.fields import Affects, AsRemedy, Section, choice, integer, number, switch

SHORTEST_RANGE_KM, LONGEST_RANGE_KM = 1e-3, 1e5
RANGE_KM = (SHORTEST_RANGE_KM, LONGEST_RANGE_KM)
_ALTITUDE_KM = (100, 40_000)
_NO_GROUND = "links from the ground or through the air are not modelled"
_APERTURE_CM = (0.01, 1000)
_WAVEFRONT_NM = (0, 5000)
_FREQUENCY_HZ = (1e-5, 1e6)
_CATS_EYE, _CUBE = ("retroreflector.kind", "cats_eye"), ("retroreflector.kind", "corner_cube")
_HARDER_IF_RAISED, _NEVER_HARDER = AsRemedy(harder=(1,)), AsRemedy(harder=())
_SHAPING = AsRemedy(helps_from_zero=True, harder=(-1, 1))
_PAPER = "Avevor et al., arXiv:2601.13829"
_A_THIRD = f"a third of the 3 dB in {_PAPER}"
LOSS_DB = (0, 100)
JITTER_URAD = (0, 50_000)
POWER_W = (1e-6, 1e5)
DIVERGENCE_URAD = (0.1, 1e5)
LASER_POWER = "interrogator.power_w"


def strongest_laser_w(wavelength_nm: float) -> float:
    """Return the power of the strongest single-mode laser that we assume can be bought.

    Fibre amplifiers reach 10 W above 1000 nm. Below it, a tapered diode gives about 3 W.
    """
    return 3.0 if wavelength_nm < 1000 else 10.0


# fmt: off
class Orbit(Section):
    cubesat_altitude_km: float = number(
        400, "CubeSat altitude", "km", _ALTITUDE_KM,
        "Height of the CubeSat's circular orbit above a 6371 km Earth. Launch providers quote it "
        "above 6378 km.",
        common=True, usual=(350, 400, 500, 600), why_not_lower=_NO_GROUND, remedy=_NEVER_HARDER,
        source=_PAPER)
    interrogator_altitude_km: float = number(
        800, "Interrogator altitude", "km", _ALTITUDE_KM,
        "Height of the interrogator's circular orbit. It may be the lower of the two.",
        common=True, usual=(500, 600, 700, 800), why_not_lower=_NO_GROUND, remedy=_NEVER_HARDER,
        source=_PAPER)
    plane_separation_deg: float = number(
        0, "Plane separation", "deg", (0, 180),
        "Angle between the two orbit planes. The link is judged at the point of the orbit where "
        "this angle costs most.",
        symbol="φ", common=True, usual=(0, 2, 5, 10),
        remedy=AsRemedy(helps_from_zero=True, harder=()), source=_PAPER)
    grazing_altitude_km: float = number(
        80, "Grazing altitude", "km", (0, 2000),
        "The line of sight must stay above this height.", usual=(0, 80, 200), is_requirement=True)
    transverse_velocity_m_s: float | None = number(
        None, "Fixed transverse velocity", "m/s", (0, 30_000),
        "When set, it replaces the orbits, and any range from 1 m to 100,000 km is possible.",
        symbol="v⊥", usual=(0, 500, 1000, 1500), remedy=None)

    @property
    def is_level(self) -> bool:
        """Return whether the two craft are at one altitude."""
        return self.cubesat_altitude_km == self.interrogator_altitude_km


class Range(Section):
    affects = Affects.NO_MISSION

    design_km: float | None = number(
        None, "Design range", "km", RANGE_KM,
        "The range of the verdict and the budget. By default it is a kept formation's distance, "
        "or else the possible range that is nearest to 500 km.",
        symbol="z", common=True, usual=(400, 500, 600, 800), remedy=None)
    start_km: float | None = number(
        None, "Plot from", "km", RANGE_KM,
        "The charts start at this range. By default it is the closest possible.")
    stop_km: float | None = number(
        None, "Plot to", "km", RANGE_KM,
        "The charts end at this range. By default it is where the link has faded out.")
    points: int = integer(
        200, "Plotted points", (2, 2000), "How many ranges are plotted. Reach does not use them.")


class Interrogator(Section):
    affects = Affects.ANY_LINK

    power_w: float = number(
        2, "Laser power", "W", POWER_W,
        "Continuous power of the interrogator's laser. We assume that up to 3 W can be bought "
        "below 1000 nm, and 10 W above.",
        symbol="P_t", common=True, usual=(0.5, 1, 2, 5, 10), affects=Affects.ROUND_TRIP,
        remedy=AsRemedy(preference=0, harder=()), source=_PAPER)
    # Another wavelength needs another detector and telescope, so it is no remedy by itself.
    wavelength_nm: float = number(
        850, "Wavelength", "nm", (200, 20_000),
        "Change the detector's responsivity and the solar irradiance with it.",
        symbol="λ", common=True, usual=(800, 850, 1064, 1550), remedy=None, source=_PAPER)
    full_divergence_urad: float = number(
        10, "Divergence (full angle)", "µrad", DIVERGENCE_URAD,
        "The beam's true width, which decides the aperture. Ignored when the aperture is set.",
        symbol="θ_div", common=True, usual=(5, 10, 15, 20, 30),
        overruled_by="interrogator.aperture_cm", remedy=_NEVER_HARDER, source=_PAPER)
    divergence_as: str = choice(
        "one_over_e2", "Divergence given at", {"one_over_e2": "1/e²", "fwhm": "FWHM"},
        "The level at which the divergence is given.", overruled_by="interrogator.aperture_cm",
        source=_PAPER)
    aperture_cm: float | None = number(
        None, "Transmit aperture", "cm", _APERTURE_CM,
        "When set, it decides the divergence.", symbol="D_tx", usual=(5, 10, 20, 30),
        remedy=_NEVER_HARDER)
    jitter_urad: float = number(
        1, "Transmit jitter (1σ per axis)", "µrad", JITTER_URAD,
        "Random pointing error of the outgoing beam.",
        symbol="σ_tx", common=True, usual=(0.5, 1, 2, 4), affects=Affects.ROUND_TRIP, source=_PAPER)
    optical_loss_db: float = number(
        1, "Transmit optics loss", "dB", LOSS_DB, "Loss between the laser and the aperture.",
        usual=(0.5, 1, 2, 3), source=_A_THIRD)
    rin_db_hz: float = number(
        -150, "Relative intensity noise", "dB/Hz", (-200, -80),
        "Noise of the laser's own power.", symbol="RIN", usual=(-160, -140, -120, -110))
    jitter_hz: float = number(
        100, "Jitter frequency (RMS)", "Hz", _FREQUENCY_HZ,
        "How fast the transmit and receive errors move. The default is an assumption. It sets how "
        "long fades last, and no other metric.", usual=(10, 100, 1000), remedy=None)
    bias_urad: float = number(
        0, "Transmit bias", "µrad", JITTER_URAD,
        "Steady pointing error of the outgoing beam, about which it jitters.", usual=(0, 1, 2, 4),
        affects=Affects.ROUND_TRIP)
    wavefront_nm: float = number(
        0, "Transmit wavefront error (RMS)", "nm", _WAVEFRONT_NM,
        "Of the wave that leaves the telescope. λ/14 is the usual diffraction limit.",
        usual=(0, 30, 60, 120), affects=Affects.ROUND_TRIP)
    obscuration: float = number(
        0, "Obscuration", "", (0, 0.4),
        "The secondary mirror's fraction of the diameter, on both of the interrogator's apertures.",
        symbol="γ", usual=(0, 0.2, 0.3, 0.4))
    isolation_db: float | None = number(
        None, "Laser to detector isolation", "dB", (0, 300),
        "How far below the laser's power its leak into the detector is. If it is not set, there "
        "is no leak.",
        usual=(70, 80, 90, 100), unset_means="no leak", affects=Affects.ROUND_TRIP,
        remedy=_HARDER_IF_RAISED)


class Retroreflector(Section):
    affects = Affects.ROUND_TRIP

    kind: str = choice(
        "cats_eye", "Kind of reflector", {"cats_eye": "Cat's eye", "corner_cube": "Corner cube"},
        "A cat's eye focuses onto a small modulator; a corner cube needs one as wide as itself.",
        common=True, source=_PAPER)
    diameter_cm: float = number(
        10, "Reflector diameter", "cm", (0.1, 200),
        "A larger reflector returns more light in a narrower beam, which aberration moves away.",
        symbol="D_rr", common=True, usual=(3, 5, 7.5, 10), remedy=AsRemedy(preference=2, harder=()),
        source=_PAPER)
    f_number: float = number(
        1.5, "f-number", "", (0.3, 30), "Focal length over diameter. Cat's eye only.",
        usual=(1, 1.5, 2, 3), only_if=_CATS_EYE, source=_PAPER)
    depth_ratio: float = number(
        math.sqrt(2), "Depth ratio", "", (0.3, 30), "Depth over radius. Corner cube only.",
        symbol="L/a", usual=(1, 1.5, 2), only_if=_CUBE)
    pointing_3sigma_deg: float = number(
        1, "CubeSat pointing (3σ per axis)", "deg", (0, 90),
        "Attitude error of the CubeSat, which tilts the reflector.",
        symbol="3σ_rr", common=True, usual=(0.5, 1, 2, 5, 10), source=_PAPER)
    optical_loss_db: float = number(
        1, "Reflector optics loss", "dB", LOSS_DB, "Loss in and out, without the modulator.",
        usual=(0.5, 1, 2, 3), source=_A_THIRD)
    refractive_index: float = number(
        1, "Refractive index", "", (1, 4),
        "Of a solid, coated cube; 1 is a hollow one. Corner cube only.",
        symbol="n", usual=(1, 1.45, 1.8), only_if=_CUBE, remedy=_HARDER_IF_RAISED)
    wander_hz: float = number(
        0.05, "Attitude frequency (RMS)", "Hz", _FREQUENCY_HZ,
        "How fast the CubeSat's pointing error moves. The default is an assumption. It sets how "
        "long fades last, and no other metric.", usual=(0.01, 0.05, 1), remedy=None)
    bias_deg: float = number(
        0, "CubeSat pointing bias", "deg", (0, 90),
        "Steady tilt of the reflector, about which the CubeSat wanders.", usual=(0, 0.25, 0.5, 1))
    wavefront_nm: float = number(
        0, "Reflector wavefront error (RMS)", "nm", _WAVEFRONT_NM,
        "The total over all of the light's passes through the reflector.", usual=(0, 30, 60, 120))
    lobe_urad: float = number(
        0, "Lobe angle", "µrad", (0, 10_000),
        "Spreads the return beam this far off its axis, to where aberration puts the "
        "interrogator. Zero: a plain beam.", usual=(0, 6, 12, 24), remedy=_SHAPING)
    lobe_shape: str = choice(
        "ring", "Lobe shape", {"ring": "Ring", "pair": "Pair"},
        "A pair is brighter, but the CubeSat must roll to keep it along the aberration.",
        only_if=("retroreflector.lobe_urad", True))
    defocus_waves: float = number(
        0, "Defocus", "waves", (-10, 10),
        "At the rim of the returned wave, of either sign. It widens the beam.",
        symbol="w", usual=(-1, -0.5, 0, 0.5, 1), remedy=_SHAPING)


class Modulator(Section):
    affects = Affects.ANY_LINK

    bandwidth_ghz: float = number(
        1, "Bandwidth", "GHz", (1e-7, 1000),
        "The symbol rate. The receiver's noise bandwidth follows it.",
        symbol="B", common=True, usual=(0.1, 0.25, 0.5, 1, 2), remedy=_HARDER_IF_RAISED,
        source=_PAPER)
    rate_halvings: int = integer(
        0, "Rate halvings", (0, 10),
        "How many times the rate may be halved to hold a weak link. The verdict and the reach are "
        "for the full rate.", usual=(0, 2, 4))
    insertion_loss_db: float = number(
        6, "Insertion loss", "dB", LOSS_DB, "Loss in the on state.",
        common=True, usual=(3, 6, 9), affects=Affects.ROUND_TRIP, source=_PAPER)
    extinction_ratio: float = number(
        10, "Extinction ratio (linear)", "ratio", (1.001, 1e6),
        "On-state power over off-state power. A ratio of 10 is 10 dB.",
        symbol="N_ext", common=True, usual=(2, 5, 10, 100), remedy=_HARDER_IF_RAISED, source=_PAPER)
    half_fov_deg: float = number(
        1.5, "Modulator field of view (half-angle)", "deg", (0.001, 80),
        "The angle that a cat's eye's pixel array covers. It sets the pixels and the power.",
        common=True, usual=(0.5, 1, 1.5, 2.5), only_if=_CATS_EYE, affects=Affects.ROUND_TRIP,
        remedy=AsRemedy(
            preference=1, never_lowered_if=("modulator.unlimited_field", True), harder=()),
        source="chosen to hold the paper's pointing error")
    unlimited_field: bool = switch(
        False, "Unlimited field of view",
        "If this is on, as in the paper, light returns from any angle, though the CubeSat's power "
        "is still that for the modulator's field of view. If it is off, a cat's eye returns "
        "nothing beyond it.",
        common=True, only_if=_CATS_EYE, affects=Affects.ROUND_TRIP)
    capacitance_pf_mm2: float = number(
        100, "Capacitance density", "pF/mm²", (0.01, 1e5),
        "With the driver and the bandwidth, it sets the largest pixel.", usual=(50, 100, 200),
        source=_PAPER)
    driver_ohm: float = number(
        50, "Driver resistance", "Ω", (0.1, 1e6), "Source resistance of one pixel's driver.",
        symbol="R_drv", usual=(25, 50, 100), source=_PAPER)
    drive_v: float = number(
        1, "Drive voltage", "V", (0.001, 1000), "Voltage swing on a pixel.",
        symbol="V", usual=(0.5, 1, 2, 3), source=_PAPER)
    fill_factor: float = number(
        0.7, "Fill factor", "", (0.001, 1), "Fraction of the array's area that pixels cover.",
        usual=(0.5, 0.7, 0.9),
        remedy=AsRemedy(never_lowered_if=("modulator.gaps_lose_light", False), harder=(1,)),
        source=_PAPER)
    gaps_lose_light: bool = switch(
        False, "Gaps lose light",
        "If this is on, the light crosses opaque gaps twice, which costs 6.9 dB at a fill factor "
        "of 0.7. If it is off, as in the paper, the insertion loss includes the gaps.")
    electronics_w: float = number(
        1.25, "Electronics", "W", (0, 1e4), "Draw of everything but the pixel drivers.",
        usual=(0.5, 1.25, 2.5), source=_PAPER)


class Receiver(Section):
    affects = Affects.ANY_LINK

    aperture_cm: float | None = number(
        None, "Receive aperture", "cm", _APERTURE_CM,
        "By default the receiver shares the transmit aperture.",
        symbol="D_rx", common=True, usual=(10, 16, 25, 40), remedy=_NEVER_HARDER)
    # The Sun dazzles the receiver from anywhere within this angle, so it decides passes too.
    half_fov_urad: float = number(
        100, "Receiver field of view (half-angle)", "µrad", (0.1, 200_000),
        "The angle that the detector covers. It must hold the aberration and the jitter.",
        symbol="θ_FOV", common=True, usual=(10, 30, 100, 1000), affects=Affects.PASSES,
        remedy=_HARDER_IF_RAISED, source=_PAPER)
    jitter_urad: float = number(
        1, "Receive jitter (1σ per axis)", "µrad", JITTER_URAD,
        "Random pointing error of the receiver.", symbol="σ_rx", usual=(1, 10, 20, 40),
        source=_PAPER)
    optical_loss_db: float = number(
        1, "Receive optics loss", "dB", LOSS_DB, "Loss between the aperture and the detector.",
        usual=(0.5, 1, 2, 3), source=_A_THIRD)
    bandpass_nm: float = number(
        1, "Filter width", "nm", (1e-4, 2000), "Width of the filter that holds back sunlight.",
        symbol="Δλ", usual=(0.1, 0.3, 1, 3), source=_PAPER)
    apd_gain: float = number(
        100, "APD gain", "", (1, 1e7),
        "It only scales the currents that are shown. Enter the NEP and the excess noise factor as "
        "they are at this gain.",
        symbol="M", usual=(10, 50, 100), remedy=None)
    responsivity_a_w: float = number(
        0.5, "Responsivity (at unit gain)", "A/W", (1e-3, 100),
        "A datasheet's figure at gain M must be divided by M.",
        symbol="R", usual=(0.3, 0.5, 0.6), remedy=_HARDER_IF_RAISED)
    excess_noise_factor: float = number(
        4, "Excess noise factor", "", (1, 1000), "The detector's figure at its gain.",
        symbol="F", usual=(2, 4, 8), source=_PAPER)
    nep_pw_rthz: float = number(
        0.14, "Noise-equivalent power", "pW/√Hz", (1e-5, 1e6),
        "The detector's figure at its gain, with its amplifier and dark noise.",
        symbol="NEP", common=True, usual=(0.05, 0.14, 0.5, 1),
        overruled_by="receiver.sensitivity_dbm")
    sensitivity_dbm: float | None = number(
        None, "Sensitivity", "dBm", (-150, 30),
        "When set, it decides the NEP: the mean power at which an unfaded link in the dark just "
        "meets the FEC limit, at this bandwidth and extinction ratio.",
        usual=(-45, -42, -39, -36), unset_means="not set")
    threshold: str = choice(
        "fixed", "Decision threshold", {"fixed": "Fixed", "tracking": "Tracking"},
        "Fixed, as in the paper: one level serves through every fade. Tracking: it follows them.")
    noise_bandwidth_ratio: float = number(
        1, "Noise bandwidth ratio", "", (0.5, 100),
        "Noise bandwidth over symbol rate. A matched filter has 0.5.", usual=(0.5, 0.7, 1, 1.5))
    dark_current_na: float = number(
        0, "Dark current", "nA", (0, 1e7),
        "It only shifts the currents that are shown, because its noise is part of the NEP.",
        symbol="I_d", usual=(0, 10, 100), remedy=None)
    saturation_uw: float = number(
        8, "Saturation power", "µW", (1e-6, 1e9),
        "The laser backs off wherever more light than this would reach the detector.",
        usual=(1, 8, 80), remedy=None)


class Background(Section):
    affects = Affects.ANY_LINK

    source: str = choice(
        "none", "Background source",
        {"none": "None", "sun": "Sun in view", "albedo": "Sunlit Earth"},
        "What lies behind the CubeSat.", common=True)
    solar_irradiance_w_m2_nm: float = number(
        0.96, "Solar irradiance", "W/m²/nm", (0, 100), "Sunlight at the laser's wavelength.",
        symbol="F_λ", usual=(0.27, 0.65, 0.96, 1.87), remedy=None, source="ASTM E490")
    albedo: float = number(
        0.3, "Earth's albedo", "", (0, 1), "Fraction of sunlight that ground or cloud reflects.",
        symbol="E_a", usual=(0.1, 0.3, 0.8), remedy=None)
    sun_zenith_deg: float = number(
        60, "Sun's zenith angle", "deg", (0, 180),
        "At the ground behind the CubeSat. Past 90° it is night.", symbol="ζ", usual=(0, 60, 85),
        remedy=None)


class Requirement(Section):
    affects = Affects.ANY_LINK

    fec_ber: float = number(
        4.5e-3, "FEC limit (BER)", "", (1e-12, 0.3),
        "The highest error ratio that the code corrects.",
        common=True, usual=(1e-4, 1e-3, 4.5e-3, 2e-2), is_requirement=True, source=_PAPER)
    fec_overhead: float = number(
        0.067, "FEC overhead", "", (0, 20), "Check bits for each data bit, such as 0.067 or 6.7 %.",
        usual=(0.067, 0.15, 0.25), is_requirement=True, is_code_overhead=True)
    max_outage: float = number(
        1e-4, "Outage limit", "", (1e-12, 0.9),
        "The largest fraction of time for which fades may leave the signal too weak to decode.",
        common=True, usual=(1e-6, 1e-4, 1e-2), is_requirement=True)
    margin_db: float = number(
        0, "Required margin", "dB", (0, 60),
        "Verdicts, reach, searches and windows are judged with this much more path loss. The "
        "charts draw each metric both with and without it.",
        common=True, usual=(0, 3, 6), is_requirement=True)
    fades: str = choice(
        "interleave", "Fade mitigation",
        {"interleave": "Interleaving", "retransmit": "Retransmission (ARQ)"},
        "With interleaving, as in the paper, the code spans every fade. With retransmission, "
        "frames lost in a fade are sent again, and the link closes while the outage is at most a "
        "half.", common=True)
    decoder: str = choice(
        "soft", "Decoder", {"soft": "Soft", "hard": "Hard"},
        "With a soft decoder, the link is in outage while the channel's capacity is too low for "
        "the code. With a hard one, it is in outage while the BER is above the FEC limit.")
    max_cubesat_power_w: float = number(
        5, "CubeSat power limit", "W", (1e-3, 1e6),
        "What the CubeSat can give the modulator. For a radio or a laser terminal, the limit "
        "applies to the mean draw over its busiest day.",
        common=True, usual=(2, 5, 10), remedy=None)
    max_volume_u: float = number(
        2, "CubeSat volume limit", "U", (1e-4, 1e5), "Room for the reflector; 1U is 1000 cm³.",
        common=True, usual=(1, 2, 3), remedy=None)
# fmt: on
