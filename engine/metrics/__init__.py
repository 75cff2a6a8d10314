"""Private. Figures of merit, from a gain distribution and a noise model alone."""
