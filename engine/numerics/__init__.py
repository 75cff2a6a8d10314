"""Numerical methods that know no optics: roots, quadrature, sampling and Gaussian mixtures.

docs/numerics.md explains how and why they work, and defines their words. A constant called "tuned"
has no derivation: it trades time against error, and `make survey` checks the result. The paper
is the one that `engine.physics` names.
"""
