"""Runs long work in the background, within limits, on one machine or on many.

A `manager` admits a job to the `registry` and launches it, and the `runner` sees it through in its
own process. They meet only in a `store`, on disk or in Redis. None knows what a job computes.
"""
