"""How long the interrogator takes to find the CubeSat, by scanning a spiral with a search beam.

The CubeSat keys a known tone, and the interrogator listens for it at each step of the spiral. With
z the range, θ the link's own 1/e² full angle, θ_s the search beam's and p the required probability:

    σ²     = (position error / z)² + pointing error²
    N      = max(1, −2π σ² ln(1 − p) / (θ_s/2)²)        the steps, which are θ_s/2 apart
    P₁     = P̄ (θ/θ_s)² / e,   P₀ = P₁ / N_ext          the tone at the worst corner of a step
    S      = σ_noise²((P₁ + P₀)/2) / B_n                the noise's density, in W²/Hz
    dwell  = (2z/c) min(1, θ_s / 2θ_FOV) + 2 × 7² S / (P₁ − P₀)²
    search = N × dwell

The dwell's first term keeps the delayed return inside the receiver's field of view. Its second is
the time that it takes to hear the tone at 7σ. This is our own derivation, which
docs/model.md explains.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.numerics.arrays import TINY_TO_SQUARE, Array
from engine.numerics.noise import Noise
from engine.physics.orbit import round_trip_delay_s
from engine.scenario.acquisition import AcquisitionSettings, search_beams_urad
from engine.scenario.design import Design, noise_bandwidth_hz

_DETECTION_SIGMAS = 7
# Each iteration cuts the error in the logarithm of the best width at least fourfold.
_ITERATIONS = 8


class Signal(NamedTuple):
    """What the link's own beam would return at each of some moments."""

    range_m: Array
    mean_w: Array
    """P̄, the mean on-state power after the required margin."""
    noise: Noise


class Spiral(NamedTuple):
    """The search at each of some moments."""

    beam_urad: Array
    steps: Array
    pacing_s: Array
    """The part of each step's dwell that keeps the return inside the field of view."""
    listening_s: Array
    """The part that is needed to hear the tone."""

    @property
    def dwell_s(self) -> Array:
        """Return the time spent on each step."""
        return np.asarray(self.pacing_s + self.listening_s)

    @property
    def search_s(self) -> Array:
        """Return the time that the whole cone takes."""
        return np.asarray(self.steps * self.dwell_s)


@dataclass(frozen=True)
class SpiralSearch:
    """The search that one link makes. Its settings must have a position error."""

    design: Design
    settings: AcquisitionSettings

    def position_error_urad(self, range_m: Array) -> Array:
        """Return the position error as an angle, seen from each range."""
        assert self.settings.position_error_m is not None, "without it there is no search"
        return np.asarray(1e6 * self.settings.position_error_m / range_m)

    def _cone_urad2(self, range_m: Array) -> Array:
        """Return the solid angle that holds the CubeSat with the required probability."""
        variance = self.position_error_urad(range_m) ** 2 + self.settings.pointing_error_urad**2
        return np.asarray(-2 * math.pi * variance * math.log1p(-self.settings.probability))

    def _pacing_s(self, range_m: Array, beam_urad: Array) -> Array:
        """Return the time on each step that keeps the delayed return inside the field of view."""
        field_urad = 2 * self.design.receiver.half_fov_urad
        return np.asarray(round_trip_delay_s(range_m) * np.minimum(beam_urad / field_urad, 1))

    def _listening_terms_s(self, signal: Signal, beam_urad: Array) -> tuple[Array, Array, Array]:
        """Return the time to hear the tone, by cause: dark, shot and intensity noise."""
        own_urad, _ = search_beams_urad(self.design)
        on_w = np.maximum(signal.mean_w, TINY_TO_SQUARE) * (own_urad / beam_urad) ** 2 / math.e
        off_w = on_w / signal.noise.extinction_ratio
        mean_w, variance = (on_w + off_w) / 2, signal.noise.spread
        s_per_w2 = 2 * _DETECTION_SIGMAS**2 / noise_bandwidth_hz(self.design) / (on_w - off_w) ** 2
        return (
            s_per_w2 * variance.dark_w2,
            s_per_w2 * variance.shot_w * mean_w,
            s_per_w2 * variance.intensity * mean_w**2,
        )

    def with_beam(self, signal: Signal, beam_urad: Array) -> Spiral:
        """Return the search with a beam of this 1/e² full angle."""
        return Spiral(
            beam_urad,
            steps=np.maximum(self._cone_urad2(signal.range_m) / (beam_urad / 2) ** 2, 1),
            pacing_s=self._pacing_s(signal.range_m, beam_urad),
            listening_s=np.sum(self._listening_terms_s(signal, beam_urad), axis=0),
        )

    def best_beam_urad(self, signal: Signal) -> Array:
        """Return the width of beam that gives the shortest search.

        Let w be the width over the link's own. The steps fall as 1/w², and the dwell is
        pacing × w + dark × w⁴ + shot × w² + intensity, with each term taken at w = 1. Their product
        is least where 2 dark w⁴ = pacing × w + 2 intensity, which is solved by iteration. That
        width is then kept within its limits, and is no wider than covers the cone in one step.
        """
        own_urad, widest_urad = search_beams_urad(self.design)
        own_beam_urad = np.full(len(signal.range_m), own_urad)
        pacing_s = self._pacing_s(signal.range_m, own_beam_urad)
        dark_s, _, intensity_s = self._listening_terms_s(signal, own_beam_urad)
        widening = np.ones(len(pacing_s))
        for _ in range(_ITERATIONS):
            widening = ((pacing_s * widening + 2 * intensity_s) / (2 * dark_s)) ** 0.25
        one_step_urad = 2 * np.sqrt(self._cone_urad2(signal.range_m))
        best_urad = np.minimum(widening * own_urad, one_step_urad)
        return np.asarray(best_urad.clip(own_urad, widest_urad))

    def at(self, signal: Signal) -> Spiral:
        """Return the search with the beam that is set, or else with the best one at each moment."""
        if (beam_urad := self.settings.divergence_urad) is None:
            return self.with_beam(signal, self.best_beam_urad(signal))
        return self.with_beam(signal, np.full(len(signal.range_m), beam_urad))
