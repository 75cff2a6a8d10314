"""Plain functions on SI values, each with its equation and its source.

"The paper" is Avevor, Safi, Haas and Tavakkolnia, arXiv:2601.13829.
"""
