"""Numerical methods that know no optics: roots, quadrature, sampling and Gaussian mixtures.

docs/numerics.md explains how and why they work.
"""
