"""Figures and curves of a design: its budget, resources, limits, sweeps and comparisons."""
