"""Concepts: the leanest system of each kind that meets a payload's needs."""
