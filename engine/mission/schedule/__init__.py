"""Which CubeSat of a fleet the interrogator reads at each moment."""
