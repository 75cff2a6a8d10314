"""General numerical methods: root finding, quadrature, Monte Carlo and Gaussian mixtures.

Nothing here depends on a particular optical pattern. docs/numerics.md outlines the methods and
defines the terms used in this package, and docs/glossary.md lists the references. A constant marked
"tuned" has no derivation: it trades time against error, and `make survey` checks the result. "The
paper" is the one that `engine.physics` cites.
"""
