"""Array types, and the row-wise operations that NumPy lacks.

A row is one case, such as a link at one range. NumPy's overhead on a call outweighs one row's
arithmetic, so everything works on many rows at once. Rows of unequal length lie end to end in one
flat array, and rows that are alike are computed once.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from engine.numerics.checkpoints import checkpoint

Array = NDArray[Any]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Values = float | Array

# Floors that keep a divisor, or a logarithm's argument, above zero. The larger ones leave room in
# a float for a large quotient, and for a square.
TINY = 1e-300
TINY_DIVISOR = 1e-200
TINY_TO_SQUARE = 1e-100
# A probability or a ratio far below any that is reported.
NEGLIGIBLE = 1e-30
# Enough to hide NumPy's overhead, and few enough to stay in the processor's cache.
_BATCH_VALUES = 100_000


@dataclass(frozen=True)
class Rows:
    """Many cases at once: the first axis of every field runs over the cases."""

    def take(self, index: Any) -> Self:
        """Index every field. `take(np.s_[:, None])` makes columns that broadcast."""
        values = map(vars(self).__getitem__, self.__dataclass_fields__)
        return type(self)(*[v.take(index) if isinstance(v, Rows) else v[index] for v in values])

    @classmethod
    def from_records(cls, records: Iterable[Mapping[str, float]]) -> Self:
        """From one mapping of field names to numbers for each row."""
        records = list(records)
        table = np.array([list(record.values()) for record in records], dtype=float).T.copy()
        return cls(**dict(zip(records[0], table, strict=True)))

    def columns(self) -> Iterator[Array]:
        """Every array, those of nested rows too."""
        for name in self.__dataclass_fields__:
            value = getattr(self, name)
            yield from value.columns() if isinstance(value, Rows) else [value]

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        joined = {}
        for field in fields(cls):
            values = [getattr(part, field.name) for part in parts]
            join = values[0].join if isinstance(values[0], Rows) else np.concatenate
            joined[field.name] = join(values)
        return cls(**joined)


def expand(counts: Indices) -> tuple[Indices, Indices]:
    """Flatten ragged runs: each item's run, and its position within that run."""
    run = np.arange(len(counts)).repeat(counts)
    return run, np.arange(len(run)) - (counts.cumsum() - counts)[run]


def batches(sizes: Indices) -> Iterator[slice]:
    """Split rows of these sizes into about equal runs, each small enough to work on at once."""
    ends, starts = sizes.cumsum(), [0]
    if (count := -(-int(sizes.sum()) // _BATCH_VALUES)) > 1:
        starts = np.unique(ends.searchsorted(np.arange(count) * ends[-1] / count, "right")).tolist()
    for start, stop in pairwise([*starts, len(sizes)]):
        checkpoint()
        yield slice(start, stop)


def rows_are_alike(*tables: Array) -> bool:
    return all(len(table) < 2 or (table == table[0]).all() for table in tables)


def distinct_rows(*columns: Array) -> tuple[Indices, Indices]:
    """One row of each kind, and each row's kind. Several times faster than `np.unique(axis=0)`."""
    table = np.array(columns, dtype=float)
    varying, count = table[(table != table[:, :1]).any(axis=1)], table.shape[1]
    if not len(varying):
        return np.zeros(1, np.intp), np.zeros(count, np.intp)
    order = np.lexsort(varying)
    varying, is_new = varying.take(order, axis=1), np.ones(count, bool)
    is_new[1:] = (varying[:, 1:] != varying[:, :-1]).any(axis=0)
    kind = np.empty(count, np.intp)
    kind[order] = is_new.cumsum() - 1
    return order[is_new], kind


def evenly_between(first: Array, last: Array, steps: int) -> Array:
    """A row for each pair of ends. `np.linspace` takes several times as long for a few rows."""
    share = np.arange(steps + 1) / steps
    return np.asarray(first[:, None] * (1 - share) + last[:, None] * share)


def decaying(rate: Array, count: int) -> Array:
    """exp(−rate × k) for k below `count`, a row for each rate, from a few exponentials."""
    block = math.isqrt(count) + 1
    exponent = -rate[:, None] * np.arange(block)
    table = np.exp(block * exponent)[:, :, None] * np.exp(exponent)[:, None, :]
    return np.asarray(table.reshape(len(rate), -1)[:, :count])


def pick(table: Array, column: Indices) -> Array:
    """One entry from each row."""
    return table[np.arange(len(table)), column]


def sum_by(index: Indices, weight: Array | None, size: int) -> Array:
    return np.bincount(index, weight, size).astype(float, copy=False)


def least_of_each(group: Indices, values: Array) -> Indices:
    """The place of the least value in each group. The groups must lie in runs."""
    starts = np.flatnonzero(np.diff(group, prepend=group[0] - 1))
    least = np.minimum.reduceat(values, starts).repeat(np.diff(starts, append=len(group)))
    places = np.flatnonzero(values == least)
    return places[places.searchsorted(starts)]


def decibels(ratio: Values) -> Array:
    return np.asarray(10 * np.log10(np.maximum(ratio, TINY)))


def transmission(loss_db: Values) -> Array:
    return np.asarray(10 ** (-np.asarray(loss_db) / 10))


def or_none(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def cubic(share: Array, *values: Array) -> Array:
    """Lagrange's cubic through four evenly spaced values, this far from the second to the third."""
    before, here, after, far = values
    curve = (2 - share) * (before - 2 * here + after) + (1 + share) * (here - 2 * after + far)
    return np.asarray(here + share * (after - here - (1 - share) * curve / 6))
