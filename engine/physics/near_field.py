"""The fraction of the laser's light that aligned, collimated optics deliver at short range.

The light is followed by Fresnel propagation. One leg takes the optical field E₁ over an aperture to
the field E₂ over the next aperture, a range z away:

    E₂(s) = (k/z) exp(iks²/2z) ∫ E₁(r) exp(ikr²/2z) J₀(krs/z) r dr

The arguments `transmit`, `reflector` and `receive` are aperture radii in Fresnel units, a√(k/z), so
the range and the wavelength drop out. They and the results have shape (rows,). While an aperture is
only a few units wide, the integrals are evaluated by quadrature. For wider apertures they oscillate
ever faster, but there the light travels as rays and only the rims diffract.

F stands for the amount, in dB, by which the far-field equations overestimate the gain. The paper
covers only the far field, so everything derived from this integral is our own. It holds for
paraxial, unobscured optics with no pointing error.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import j0

from engine.numerics.arrays import Array, Values, batches, decibels, distinct_rows
from engine.physics.gaussian_beam import TRUNCATION_RATIO, gaussian_amplitude

ALLOWANCE_DB = 0.05
"""The far-field equations are left uncorrected wherever their error is less than this."""

# An aperture with a larger radius than this (a Fresnel number of 40) is treated by ray optics.
_RAYS_FROM = 16.0
# From twice that radius, the transmitted beam counts as wide and has a closed form.
_WIDE_BEAM_FROM = 2 * _RAYS_FROM
# Less than 0.5% of a beam's power lies beyond this reduced angle, and it is ignored.
_LAST_RING_X = 150.0
# Gauss–Legendre quadrature needs a quarter of a node for each radian of the integrand's highest
# frequency. This is a fifth more.
_NODES_PER_RADIAN = 0.3
# These nodes are always added, so that an integrand that hardly oscillates has enough.
_FEWEST_NODES = 6
# Node counts are rounded up to this many sizes an octave, so that rows can be computed together.
_SIZES_PER_OCTAVE = 3
# F's leading term is only an estimate, so the integrals are used from a little below the allowance.
_ESTIMATE_MARGIN = 0.9
# The mean and the variance of (r/a)² over the transmit aperture, weighted by the optical field.
_MEAN_U = 1 / TRUNCATION_RATIO**2 - 1 / np.expm1(TRUNCATION_RATIO**2)
_VARIANCE_U = 1 / TRUNCATION_RATIO**4 - 1 / (2 * np.sinh(TRUNCATION_RATIO**2 / 2)) ** 2


def fresnel_radius(diameter_m: Values, wavelength_m: Values, range_m: Values) -> Array:
    """Return an aperture's radius in Fresnel units, a√(k/z).

    Its square is 2π times the Fresnel number a²/λz.
    """
    return np.asarray(diameter_m / 2 * np.sqrt(2 * np.pi / (wavelength_m * range_m)))


def one_way_loss_db(transmit: Array, receive: Array) -> Array:
    """Return the near-field loss of a one-way link, in dB.

    The loss is max(0, F − 0.05 dB), where the peak gain of Eq. 8 is F dB too high (our choice).
    """
    nepers = (transmit**4 * _VARIANCE_U + (transmit * receive) ** 2 * _MEAN_U) / 4
    return _loss_db(nepers, _leg_gain(transmit, receive), one_way_fraction, transmit, receive)


def round_trip_loss_db(transmit: Array, reflector: Array, receive: Array) -> Array:
    """Return the near-field loss of a round trip by way of a reflector, in dB.

    It is defined as in `one_way_loss_db`, but against the peak gain of Eq. 23.
    """
    outward = (transmit**4 * _VARIANCE_U + (transmit * reflector) ** 2 * _MEAN_U) / 4
    nepers = outward + reflector**4 / 12 + (reflector * receive) ** 2 / 8
    far_gain = _leg_gain(transmit, reflector) * _leg_gain(reflector, receive)
    return _loss_db(nepers, far_gain, round_trip_fraction, transmit, reflector, receive)


def _leg_gain(first: Array, second: Array) -> Array:
    """Return the far-field gain of one leg, (πD₁/λ)² (πD₂/λ)² (λ/4πz)², as in Eq. 8."""
    return np.asarray((first * second / 2) ** 2)


def _loss_db(
    nepers: Array, far_gain: Array, fraction_of: Callable[..., Array], *radii: Array
) -> Array:
    """Return the near-field loss in dB, evaluating the integrals only where they are needed.

    `nepers` is the leading term of F's expansion in 1/z², as a natural logarithm. First it picks
    out, cheaply, the rows that may have a loss. Next `fraction_of` gives the true gain once for
    each distinct set of radii. Finally that is compared with the far-field gain.
    """
    loss_db = np.zeros(len(nepers))
    near = np.flatnonzero(10 / np.log(10) * nepers > _ESTIMATE_MARGIN * ALLOWANCE_DB)
    if len(near):
        first, group = distinct_rows(*(radius[near] for radius in radii))
        true_gain = fraction_of(*(radius[near[first]] for radius in radii))[group]
        excess_db = decibels(far_gain[near] * gaussian_amplitude(0.0) ** 2 / true_gain)
        loss_db[near] = np.maximum(excess_db - ALLOWANCE_DB, 0)
    return loss_db


def one_way_fraction(transmit: Array, receive: Array) -> Array:
    """Return the fraction of the untruncated Gaussian beam's power that enters the receiver.

    This is ∫|E₂|² over the receiver. When both apertures are wide, ray optics gives it as 1 −
    exp(−2β²s²/a²), for a receiver of radius s up to the transmitter's radius a. The other rows are
    integrated numerically.
    """
    receive = np.minimum(receive, transmit + _LAST_RING_X / transmit)
    fraction = -np.expm1(-2 * (TRUNCATION_RATIO * np.minimum(receive / transmit, 1)) ** 2)
    waves = (transmit < _WIDE_BEAM_FROM) | (receive < _RAYS_FROM)
    transmit, receive = transmit[waves], receive[waves]
    frequencies = _source_frequency(transmit, receive), 2 * _beam_frequency(transmit, receive)
    fraction[waves] = _in_groups(_one_way_by_waves, (transmit, receive), frequencies)
    return np.asarray(fraction)


def round_trip_fraction(transmit: Array, reflector: Array, receive: Array) -> Array:
    """Return the fraction of the untruncated beam's power that the reflector sends to the receiver.

    The reflector's rim truncates the beam on the way. A wide reflector is treated by ray optics,
    and the other rows are integrated numerically.
    """
    fraction = np.empty(len(transmit))
    rays = reflector >= _RAYS_FROM
    fraction[rays] = _round_trip_by_rays(transmit[rays], reflector[rays], receive[rays])
    transmit, reflector, receive = transmit[~rays], reflector[~rays], receive[~rays]
    # The returning beam at most doubles in width, plus its rings. A wider receiver gains nothing.
    receive = np.minimum(receive, 2 * reflector + _LAST_RING_X / reflector)
    frequencies = (
        _source_frequency(transmit, reflector),
        _beam_frequency(transmit, reflector) + reflector * (2 * reflector + receive),
        2 * reflector * receive,
    )
    fraction[~rays] = _in_groups(_round_trip_by_waves, (transmit, reflector, receive), frequencies)
    return fraction


def _round_trip_by_rays(transmit: Array, reflector: Array, receive: Array) -> Array:
    """Return the round-trip fraction for a reflector that is wide enough for ray optics.

    Rays do not cross, so the result is set by the reflector or the receiver, whichever passes less.
    """
    if not len(transmit):
        return np.empty(0)
    caught = one_way_fraction(transmit, reflector)
    # Without the reflector's rim, the round trip is the same as one leg of twice the range.
    received = one_way_fraction(transmit / np.sqrt(2), receive / np.sqrt(2))
    return np.asarray(np.minimum(caught, received))


def _one_way_by_waves(transmit: Array, receive: Array, nodes: list[int]) -> Array:
    """Return the leg's far-field gain times the mean of the defocused L_g over the receiver."""
    radius, weight = _disc(nodes[1])
    field = _beam_field(transmit, np.outer(transmit * receive, radius), nodes[0])
    return np.asarray(_leg_gain(transmit, receive) * (np.abs(field) ** 2 @ weight))


def _round_trip_by_waves(
    transmit: Array, reflector: Array, receive: Array, nodes: list[int]
) -> Array:
    """Return the round-trip fraction by Fresnel's integral, to the reflector and then back."""
    (radius, weight), (receiver_radius, receiver_weight) = _disc(nodes[1]), _disc(nodes[2])
    field = _beam_field(transmit, np.outer(transmit * reflector, radius), nodes[0])
    # This phase combines the wavefront's curvature on arriving and on leaving.
    field *= np.exp(1j * np.outer(reflector, radius) ** 2)
    field = _hankel(field * weight, radius, np.outer(reflector * receive, receiver_radius))
    far_gain = _leg_gain(transmit, reflector) * _leg_gain(reflector, receive)
    return np.asarray(far_gain * (np.abs(field) ** 2 @ receiver_weight))


def _beam_field(transmit: Array, x: Array, nodes: int) -> Array:
    """Return the complex amplitude of the defocused beam. In focus, its square is L_g.

    It is √2 β ∫₀¹ exp(−γu) J₀(X√u) du, where γ = β² − ika²/2z.
    """
    gamma = TRUNCATION_RATIO**2 - 0.5j * transmit[:, None] ** 2
    radius, weight = _disc(nodes)
    field = _hankel(np.exp(-gamma * radius**2) * weight, radius, x)
    # Well inside a wide beam, Lommel's series reduces to the Gaussian and one wave from the rim.
    wide = transmit >= _WIDE_BEAM_FROM
    gamma, x = gamma[wide], x[wide]
    rim_wave = np.exp(-gamma) * j0(x) * np.exp(-((2 * x / _LAST_RING_X) ** 4))
    field[wide] = (np.exp(-(x**2) / (4 * gamma)) - rim_wave) / gamma
    return np.asarray(np.sqrt(2) * TRUNCATION_RATIO * field)


def _source_frequency(transmit: Array, target: Array) -> Array:
    """Return the phase change, in radians, of `_beam_field`'s integrand across the transmit radius.

    It is zero for a wide beam, which uses the closed form instead of the integral.
    """
    return np.where(transmit < _WIDE_BEAM_FROM, transmit * (transmit + target), 0)


def _beam_frequency(transmit: Array, target: Array) -> Array:
    """Return the phase change, in radians, of `_beam_field` across the target's radius."""
    x = transmit * target
    # The rim's wave fills only the centre of a target that lies well inside a wide beam.
    return np.where(transmit < _WIDE_BEAM_FROM, x, np.minimum(x, 4 * _LAST_RING_X))


def _hankel(weighted_field: Array, radius: Array, x: Array) -> Array:
    """Return the Hankel transform Σ weighted_field × J₀(X r), for each row and each of its X."""
    parts = j0(x[:, :, None] * radius) @ np.stack([weighted_field.real, weighted_field.imag], -1)
    return np.asarray(parts[..., 0] + 1j * parts[..., 1])


@cache
def _disc(nodes: int) -> tuple[Array, Array]:
    """Return the Gauss–Legendre radii and weights that give the mean over a unit disc."""
    # SciPy's own rule would add 0.1 s to a command, to import its linear algebra.
    position, weight = np.polynomial.legendre.leggauss(nodes)
    return (position + 1) / 2, weight * (position + 1) / 2


def _in_groups(
    fraction_of: Callable[..., Array], radii: tuple[Array, ...], frequencies: tuple[Array, ...]
) -> Array:
    """Return `fraction_of` for every row, computing rows with similar node counts together.

    `frequencies` has one array for each aperture: the radians that its integrand turns through.
    """
    fraction = np.empty(len(radii[0]))
    if not len(fraction):
        return fraction
    needed_nodes = _NODES_PER_RADIAN * np.array(frequencies) + _FEWEST_NODES
    octaves = np.ceil(_SIZES_PER_OCTAVE * np.log2(needed_nodes)) / _SIZES_PER_OCTAVE
    nodes = np.ceil(2**octaves).astype(int)
    first, group_of_row = distinct_rows(*nodes)
    for group, counts in enumerate(nodes[:, first].T):
        rows = np.flatnonzero(group_of_row == group)
        for batch in batches(np.full(len(rows), counts[:-1] @ counts[1:])):
            fraction[rows[batch]] = fraction_of(*(r[rows[batch]] for r in radii), counts.tolist())
    return fraction
