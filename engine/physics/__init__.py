"""Plain functions on SI values, each with its equation and its source.

"The paper" is Avevor, Safi, Haas and Tavakkolnia, arXiv:2601.13829. "Eq. 3" is its equation
of that number, and "our choice" is one of those that docs/model.md explains.
"""
