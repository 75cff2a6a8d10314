"""The inputs of the interrogator's search for the CubeSat, and the beams that it may use."""

import math

from engine.scenario.design import Design, full_divergence_urad
from engine.scenario.errors import Fault, Fix
from engine.scenario.fields import Affects, Section, number

ELEMENT_SET_ERROR_M, GPS_ERROR_M = 1000.0, 50.0
"""Typical errors of a CubeSat's predicted position. Both are assumptions."""
POSITION_ERROR, SEARCH_BEAM = "acquisition.position_error_m", "acquisition.divergence_urad"
_SEARCHES = (POSITION_ERROR, True)
# The link's own width is accepted as the form shows it, which is to three digits.
_ROUNDING = 0.005


# fmt: off
class AcquisitionSettings(Section):
    # A laser terminal has its own way of acquiring, which is not modelled.
    affects = Affects.ROUND_TRIP

    position_error_m: float | None = number(
        ELEMENT_SET_ERROR_M, "Position error (1σ)", "m", (0, 1e6),
        "How well the CubeSat's position is known on each axis across the line of sight: about "
        "1000 m from element sets, and 50 m from a recent GPS fix. The interrogator searches for "
        "the CubeSat in every pass. If this is cleared, there is no search.",
        common=True, can_be_cleared=True, unset_means="no search",
        usual=(GPS_ERROR_M, 300, ELEMENT_SET_ERROR_M, 3000))
    pointing_error_urad: float = number(
        100, "Pointing error (1σ)", "µrad", (0, 1e6),
        "The interrogator's open-loop error on each axis, before it has found the CubeSat. The "
        "default is an assumption.",
        common=True, usual=(30, 100, 300, 1000), only_if=_SEARCHES)
    divergence_urad: float | None = number(
        None, "Search beam", "µrad", (1e-3, 1e7),
        "Its 1/e² full angle, from the link's own up to the receiver's full field of view. A wider "
        "beam than the link's needs zoom optics or a beacon. By default it is the width that "
        "gives the shortest search.",
        symbol="θ_s", common=True, unset_means="best", usual=(10, 30, 100, 200), only_if=_SEARCHES)
    probability: float = number(
        0.99, "Chance of finding it", "", (0.9, 0.9999),
        "The probability that the cone which is searched holds the CubeSat.",
        usual=(0.9, 0.99, 0.999), is_requirement=True, only_if=_SEARCHES)
# fmt: on

    @property
    def searches(self) -> bool:
        """Return whether the interrogator has to search for the CubeSat."""
        return self.position_error_m is not None


def search_beams_urad(design: Design) -> tuple[float, float]:
    """Return the narrowest and the widest search beam, as 1/e² full angles."""
    own_urad = full_divergence_urad(design)
    return own_urad, max(own_urad, 2 * design.receiver.half_fov_urad)


def is_wider_than_own(design: Design, beam_urad: float) -> bool:
    """Return whether a search beam is wider than the link's own, and so needs zoom optics."""
    return beam_urad > full_divergence_urad(design) * (1 + _ROUNDING)


def assumes_zoom(design: Design, settings: AcquisitionSettings) -> bool:
    """Return whether there is a search that may use a wider beam than the link's own."""
    widest_urad = settings.divergence_urad or search_beams_urad(design)[1]
    return settings.searches and is_wider_than_own(design, widest_urad)


def suited_search_beam_urad(
    before: Design, settings: AcquisitionSettings, after: Design
) -> float | None:
    """Return the search beam for a link whose own beam has changed. It gains no zoom optics."""
    if (stated_urad := settings.divergence_urad) is None:
        return None
    own_urad = full_divergence_urad(after)
    return max(stated_urad, own_urad) if is_wider_than_own(before, stated_urad) else own_urad


def search_beam_fault(design: Design, beam_urad: float | None) -> Fault | None:
    """Return the fault of a search beam that this link cannot use, or None if it can."""
    if beam_urad is None:
        return None
    own_urad, widest_urad = search_beams_urad(design)
    if own_urad <= beam_urad <= widest_urad or math.isclose(beam_urad, own_urad, rel_tol=_ROUNDING):
        return None
    if beam_urad < own_urad:
        cause = "is narrower than the link's own beam"
    else:
        cause = "is wider than the receiver's full field of view, which is twice its half-angle"
    allowed = f"{own_urad:.4g}" + (f" to {widest_urad:.6g}" if widest_urad > own_urad else "")
    return Fault(
        SEARCH_BEAM,
        f"{beam_urad:.10g} µrad {cause}. Allowed: {allowed} µrad, or auto for the best width.",
        Fix("Use the best search beam", ((SEARCH_BEAM, "auto"),)),
    )
