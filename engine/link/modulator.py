"""The modulator's optical loss and bandwidth. `analysis.resources` gives its power and size."""

from dataclasses import dataclass

import numpy as np

from engine.numerics.arrays import TINY_TO_SQUARE, Array, Rows
from engine.physics.modulator import grid_transmission
from engine.scenario.design import Design
from engine.scenario.terminals import Terminal


@dataclass(frozen=True)
class Modulator(Rows):
    """The modulator of each row."""

    loss_db: Array
    bandwidth_hz: Array
    rate_halvings: Array
    """How many times it may halve its rate in order to close the link."""
    open_fraction: Array
    """The fraction of the light that is not lost in the gaps between its pixels."""

    def mbps(self, bits_per_symbol: Array) -> Array:
        """Return bits per symbol as Mbit/s. The first axis must run over the rows."""
        return np.asarray((bits_per_symbol.T * self.bandwidth_hz / 1e6).T)


def modulator_values(design: Design, terminal: Terminal | None) -> dict[str, float]:
    """Return one row of `Modulator` for this design or its terminal, by attribute name."""
    modulator = design.modulator
    open_fraction = 1.0
    if modulator.gaps_lose_light and not terminal:
        # A trace of light is left, since the channel's gain is a ratio to it.
        open_fraction = max(grid_transmission(modulator.fill_factor), TINY_TO_SQUARE)
    return {
        "loss_db": terminal.modulator_loss_db if terminal else modulator.insertion_loss_db,
        "bandwidth_hz": modulator.bandwidth_ghz * 1e9,
        "rate_halvings": modulator.rate_halvings,
        "open_fraction": open_fraction,
    }
