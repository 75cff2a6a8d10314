"""The model written out again as plainly as possible. It shares no numerics with the engine."""

from itertools import pairwise

import numpy as np
from scipy import interpolate, optimize, special

import engine
from tests.support.fresnel import fresnel_gain

C, Q = 299_792_458.0, 1.602176634e-19


class DirectModel:
    def __init__(self, scenario):
        self.scenario = s = scenario
        point = engine.evaluate(s, [s.range.design_km])
        self.alpha, self.background_w = point.aberration_urad[0] * 1e-6, point.background_power_w[0]
        self.wavelength = s.interrogator.wavelength_nm * 1e-9
        self.gamma = s.interrogator.obscuration
        self.beta = 1.12 - 1.3 * self.gamma**2 + 2.12 * self.gamma**4
        level = np.sqrt(0.5) if s.interrogator.divergence_as == "fwhm" else np.exp(-1)
        half_x = optimize.brentq(lambda x: np.divide(*self.beam(np.array([x, 0]))) - level, 1, 3.2)
        self.tx = 2 * half_x / (s.interrogator.full_divergence_urad * 1e-6)
        self.rr = np.pi * s.retroreflector.diameter_cm / 100 / self.wavelength
        own_cm = s.receiver.aperture_cm
        self.rx = np.pi * own_cm / 100 / self.wavelength if own_cm else self.tx
        range_m = s.range.design_km * 1e3
        path = self.wavelength / (4 * np.pi * range_m)
        loss_db = s.modulator.insertion_loss_db + sum(
            part.optical_loss_db for part in (s.interrogator, s.retroreflector, s.receiver)
        )
        gains = self.tx**2 * self.rr**4 * self.rx**2 * path**4
        diameters_m = np.array([self.tx, self.rr, self.rx]) * self.wavelength / np.pi
        true_peak = fresnel_gain(diameters_m, self.wavelength, range_m)
        gains = min(gains, true_peak / 0.814528 * 10**0.005)
        for part in (s.interrogator, s.retroreflector):
            gains *= np.exp(-((2 * np.pi * part.wavefront_nm / s.interrogator.wavelength_nm) ** 2))
        gains *= 1 - self.gamma**2
        if s.modulator.gaps_lose_light:
            gains *= max(2 * np.sqrt(s.modulator.fill_factor) - 1, 0) ** 4
        self.offsets = (
            s.interrogator.bias_urad * 1e-6,
            np.radians(s.retroreflector.bias_deg),
            self.alpha,
        )
        self.unfaded_w = s.interrogator.power_w * 10 ** (-loss_db / 10) * gains
        self.sigmas = (
            s.interrogator.jitter_urad * 1e-6,
            np.radians(s.retroreflector.pointing_3sigma_deg) / 3,
            s.receiver.jitter_urad * 1e-6,
        )

    def beam(self, x):
        nodes, weights = special.roots_legendre(int(x.max() / 2) + 30)
        radius = self.gamma + (1 - self.gamma) * (nodes + 1) / 2
        weights = (1 - self.gamma) * weights * radius * np.exp(-((self.beta * radius) ** 2))
        return np.sqrt(2) * self.beta * special.j0(x[:, None] * radius) @ weights

    def transmit(self, angle):
        x = np.linspace(0, self.tx * np.max(angle) + 1e-9, 40001)
        return np.interp(self.tx * np.sin(angle), x, self.beam(x)) ** 2

    def reflector(self, angle):
        part, modulator = self.scenario.retroreflector, self.scenario.modulator
        kappa = 2 * part.f_number if part.kind == "cats_eye" else part.depth_ratio
        index = 1 if part.kind == "cats_eye" else part.refractive_index
        inside = np.arcsin(np.sin(np.minimum(angle, 1.5)) / index)
        psi = np.arccos(np.minimum(kappa * np.tan(inside), 1))
        eta = np.abs(2 / np.pi * (psi - np.cos(psi) * np.sin(psi)) * np.cos(angle))
        if part.kind == "cats_eye" and not modulator.unlimited_field:
            eta = eta * (angle <= np.radians(modulator.half_fov_deg))
        if part.lobe_urad or part.defocus_waves:
            return np.abs(eta * self.shaped(eta)) ** 2
        x = np.sqrt(eta) * self.rr * np.sin(self.alpha) + 1e-20
        return (eta * 2 * special.j1(x) / x) ** 2

    def shaped(self, eta):
        """The mean over a polar grid of the pupil, splined between a few hundred areas."""
        part, (nodes, weights) = self.scenario.retroreflector, special.roots_legendre(40)
        rho, x = (
            (nodes[:, None] + 1) / 2,
            np.outer((nodes + 1) / 2, np.cos((nodes + 1) * np.pi / 4)),
        )
        roots = np.linspace(np.sqrt(eta.min()), np.sqrt(eta.max()) + 1e-9, 300)[:, None, None]
        cone = self.rr * part.lobe_urad * 1e-6 * (x if part.lobe_shape == "pair" else rho)
        wave = np.exp(2j * np.pi * part.defocus_waves * (roots * rho) ** 2 + 1j * roots * cone)
        means = (
            wave * np.cos(roots * self.rr * np.sin(self.alpha) * x) * rho @ weights @ weights / 2
        )
        return interpolate.CubicSpline(roots.ravel(), means)(np.sqrt(eta))

    def receiver(self, angle):
        radius = self.rx * np.sin(self.scenario.receiver.half_fov_urad * 1e-6)
        offset = self.rx * np.sin(angle)
        d = np.linspace(np.min(offset), np.max(offset) + 1e-9, 6001)[:, None]
        cosine = np.cos(np.linspace(0, np.pi, 2 * int(min(radius, d.max())) + 61)[1::2])
        rho = np.sqrt(radius**2 + d**2 - 2 * radius * d * cosine)
        energy = 1 - special.j0(rho) ** 2 - special.j1(rho) ** 2
        share = np.mean(energy * radius * (radius - d * cosine) / rho**2, axis=1)
        return np.interp(offset, d[:, 0], share)

    def draw_powers_w(self, rng, count):
        tx, rr, rx = (sigma * rng.standard_normal((2, count)) for sigma in self.sigmas)
        pairs = zip((tx, rr, rx), self.offsets, strict=True)
        tx, rr, rx = (np.hypot(along + offset, across) for (along, across), offset in pairs)
        return self.unfaded_w * self.transmit(tx) * self.reflector(rr) * self.receiver(rx)

    def factor(self, index, cells):
        """Values and probabilities on an even grid of the pointing error."""
        sigma, offset = self.sigmas[index], self.offsets[index]
        pattern = (self.transmit, self.reflector, self.receiver)[index]
        if sigma == 0:
            return pattern(np.array([offset])), np.ones(1)
        edges = np.linspace(max(offset - 8.5 * sigma, 0), offset + 8.5 * sigma, 2 * cells + 1)
        x, centre = edges[1::2] / sigma, offset / sigma
        weight = x * np.exp(-((x - centre) ** 2) / 2) * special.i0e(x * centre)
        return pattern(edges[1::2]), weight / weight.sum()

    def probability_below(self, main):
        """The exact CDF of the main factor, summed over grids of the other two."""
        values, weights = self.factor(main, 2_000_000)
        order = np.argsort(values)
        values, below = values[order], np.concatenate([[0], np.cumsum(weights[order])])
        (a, a_weight), (b, b_weight) = (self.factor(i, 300) for i in range(3) if i != main)
        rest, rest_weight = np.outer(a, b).ravel() + 1e-200, np.outer(a_weight, b_weight).ravel()
        return lambda w: rest_weight @ below[np.searchsorted(values, w / self.unfaded_w / rest)]

    def noiseless_bits(self):
        """The AIR if the transmitter alone fades, from the CDF of each monotonic branch."""
        values, weights = self.factor(0, 400_000)
        loss, before = -np.log(values), np.cumsum(weights) - weights / 2
        shift = round(np.log(self.scenario.modulator.extinction_ratio) / 5e-5)
        step = np.log(self.scenario.modulator.extinction_ratio) / shift
        edges, mass = step * np.arange(30 / step), 0
        turns = np.flatnonzero(np.diff(np.sign(np.diff(loss)))) + 1
        for first, last in pairwise([0, *turns, len(loss) - 1]):
            order = first + np.argsort(loss[first : last + 1])
            mass += np.abs(np.diff(np.interp(edges, loss[order], before[order])))
        on, off = np.pad(mass, (0, shift)), np.pad(mass, (shift, 0))
        nats = special.rel_entr(on, (on + off) / 2) + special.rel_entr(off, (on + off) / 2)
        return nats.sum() / 2 / np.log(2)

    def sigma_w(self, power_w):
        s = self.scenario
        shot = 2 * Q * s.receiver.excess_noise_factor / s.receiver.responsivity_a_w
        density = (s.receiver.nep_pw_rthz * 1e-12) ** 2 + shot * (power_w + self.background_w)
        density = density + 10 ** (s.interrogator.rin_db_hz / 10) * power_w**2
        if s.interrogator.isolation_db is not None:
            leak_w = s.interrogator.power_w / 10 ** (s.interrogator.isolation_db / 10)
            density = density + shot * leak_w + 10 ** (s.interrogator.rin_db_hz / 10) * leak_w**2
        return np.sqrt(s.modulator.bandwidth_ghz * 1e9 * s.receiver.noise_bandwidth_ratio * density)

    def draw_currents(self, rng, count):
        """Received off and on symbols, referred to optical power."""
        on_w = self.draw_powers_w(rng, count)
        states = on_w / self.scenario.modulator.extinction_ratio, on_w
        return [state + self.sigma_w(state) * rng.standard_normal(count) for state in states]
