"""Orbit files in any format, gathered by object."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from engine.numerics.checkpoints import checkpoint
from engine.scenario.decoding import read_bytes
from engine.scenario.elements.archives import OrbitFile, Unpacker
from engine.scenario.elements.epochs import with_dates
from engine.scenario.elements.formats import ALLOWED, read_file
from engine.scenario.elements.limits import (
    MAX_CATALOGUE_BYTES,
    MAX_EPHEMERIDES,
    MAX_OBJECTS,
    too_many_sets,
)
from engine.scenario.elements.record import (
    Record,
    catalogue_number,
    designator,
    element_set,
    is_blank,
)
from engine.scenario.elements.states import Arc
from engine.scenario.errors import ScenarioError, TooLargeError, shorten
from engine.scenario.mission_settings import PLACEHOLDERS, ElementSet
from engine.scenario.tabular import Tabular

_MAX_REFUSED, _NAMED = 1000, 5
_MAX_ARCS = 100 * MAX_EPHEMERIDES


class Refused(NamedTuple):
    name: str
    number: int | None
    message: str


@dataclass(repr=False)
class Catalogue(Tabular):
    objects: dict[str, list[ElementSet]] = field(default_factory=dict)
    """Each object's sets in the order of their epochs, by a key that is the same in any file."""
    ephemerides: dict[str, list[Arc]] = field(default_factory=dict)
    """Objects that have states, and no element set until one is fitted to a span."""
    designators: dict[str, str] = field(default_factory=dict)
    refused: list[Refused] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)
    """Sentences by notice code."""

    @property
    def sets(self) -> list[ElementSet]:
        """The latest set of each object."""
        return [sets[-1] for sets in self.objects.values()]

    def _summary(self) -> str:
        counts = f"{len(self.objects) + len(self.ephemerides):,} objects."
        return " ".join([counts, *(text[:200] for text in self.warnings.values())])

    def _rows(self) -> list[dict[str, Any]]:
        empty = dict.fromkeys(ElementSet.model_fields)
        unfitted = [empty | {"name": arcs[0].name} for arcs in self.ephemerides.values()]
        return [*map(dict, self.sets), *unfitted]


def plain_name(name: str) -> str:
    """Without the tag that tells an object's sets apart, as in ISS [Segment 01]."""
    return re.sub(r" ?\[[^\[\]]*\]$", "", name).casefold()


def _gather(found: ElementSet, objects: dict[str, dict[datetime, ElementSet]]) -> str:
    """Gives its object's key."""
    key = str(found.catalogue_number)
    if found.catalogue_number in PLACEHOLDERS:
        key += f" {plain_name(found.name)}"
        # Only a name ties such sets together, and one object has one orbit at an epoch.
        rival = objects.get(key, {}).get(found.epoch_utc, found)
        if rival != found or not (found.name or found.catalogue_number):
            key += found.model_dump_json()
    objects.setdefault(key, {}).setdefault(found.epoch_utc, found)
    return key


def _listed(items: list[str]) -> str:
    return " ".join(items[:_NAMED]) + f" And {len(items) - _NAMED} more." * (len(items) > _NAMED)


class _Reader:
    """A faulty set or file is refused alone, so that it does not cost the others."""

    def __init__(self) -> None:
        self.catalogue = Catalogue()
        self._sets: dict[str, dict[datetime, ElementSet]] = {}
        self._unread: list[str] = []
        self._without_drag: list[str] = []
        self._count = self._arcs = 0

    def _records(self, found: Iterable[Record | Arc], arcs: list[Arc]) -> Iterator[Record]:
        for one in found:
            checkpoint()
            self._count += isinstance(one, Record)
            self._arcs += isinstance(one, Arc)
            if self._count > MAX_OBJECTS:
                raise too_many_sets()
            if self._arcs > _MAX_ARCS:
                raise TooLargeError(f"There are too many segments. Allowed: {_MAX_ARCS:,}.")
            if isinstance(one, Arc):
                arcs.append(one)
            else:
                yield one

    def _add_set(self, record: Record, file_name: str) -> None:
        values, refused = record.values, self.catalogue.refused
        try:
            found = element_set(record)
        except ValueError as error:
            name = shorten(str(values.get("OBJECT_NAME") or "").strip())
            where = f"{file_name}, " * bool(file_name) + record.where + f" ({name})" * bool(name)
            number = catalogue_number(values.get("NORAD_CAT_ID"))
            refused.append(Refused(name, number, f"{where}: {error}."))
            if len(refused) > _MAX_REFUSED:
                raise TooLargeError(*(one.message for one in refused)) from None
            return
        key = _gather(found, self._sets)
        if launch := designator(values.get("OBJECT_ID")):
            self.catalogue.designators[key] = launch
        if is_blank(values.get("BSTAR")):
            self._without_drag.append(found.name or str(found.catalogue_number))

    def _add_arc(self, arc: Arc) -> None:
        key = f"ephemeris {arc.name.casefold() or arc.designator}"
        self.catalogue.ephemerides.setdefault(key, []).append(arc)
        self.catalogue.designators[key] = arc.designator
        if len(self.catalogue.ephemerides) > MAX_EPHEMERIDES:
            raise TooLargeError(f"There are too many ephemerides. Allowed: {MAX_EPHEMERIDES}.")

    def _read_plain(self, file: OrbitFile) -> None:
        arcs: list[Arc] = []
        before = self._count
        for record in with_dates(self._records(read_file(file, self.catalogue.warnings), arcs)):
            self._add_set(record, _short_path(file.name))
        for arc in arcs:
            self._add_arc(arc)
        if not arcs and self._count == before:
            raise ScenarioError(f"The file holds no element sets. {ALLOWED}")

    @contextmanager
    def _naming(self, file: OrbitFile) -> Iterator[None]:
        name = f"{_short_path(file.name)}: " * bool(file.name)
        try:
            yield
        except TooLargeError as error:
            raise TooLargeError(f"{name}{error}") from None
        except ScenarioError as error:
            self._unread.append(f"{name}{error}")

    def read(self, file: OrbitFile, unpacker: Unpacker) -> None:
        plain_files: list[OrbitFile] = []
        with self._naming(file):
            plain_files.extend(unpacker.files_in(file))
        for plain in plain_files:
            with self._naming(plain):
                self._read_plain(plain)

    def finished(self) -> Catalogue:
        found, faults = self.catalogue, [one.message for one in self.catalogue.refused]
        found.objects = {key: [sets[at] for at in sorted(sets)] for key, sets in self._sets.items()}
        if not found.objects and not found.ephemerides:
            raise ScenarioError(*[*self._unread, *faults] or ["No orbit file was given."])
        if faults:
            left_out = f"Faulty element sets were left out ({len(faults)})."
            found.warnings["elements_refused"] = f"{left_out} {_listed(faults)}"
        if self._unread:
            found.warnings["files_unread"] = f"Not read to the end: {_listed(self._unread)}"
        if names := list(dict.fromkeys(self._without_drag)):
            some = ", ".join(names[:_NAMED]) + f" and {len(names) - _NAMED} more" * bool(
                names[_NAMED:]
            )
            found.warnings["no_drag"] = f"No B* is given for {some}, so there is no drag."
        return found


def _short_path(name: str) -> str:
    return shorten(name if len(name) <= 60 else "…" + name[-58:])


def parse_catalogue(*files: OrbitFile | bytes) -> Catalogue:
    """Raises ScenarioError if nothing can be read, or past a limit."""
    reader, unpacker = _Reader(), Unpacker()
    for file in files:
        reader.read(file if isinstance(file, OrbitFile) else OrbitFile("", file), unpacker)
    return reader.finished()


def load_elements(*files: str | PathLike[str]) -> Catalogue:
    """Read orbit files: element sets or ephemerides. Raises ScenarioError if none can be read."""
    paths = map(Path, files)
    return parse_catalogue(*(OrbitFile(p.name, read_bytes(p, MAX_CATALOGUE_BYTES)) for p in paths))


Elements = Catalogue | str | PathLike[str] | Sequence[str | PathLike[str]]
"""What `load_elements` gave, or the files to give it."""


def catalogue_of(elements: Elements) -> Catalogue:
    if isinstance(elements, Catalogue):
        return elements
    return load_elements(*[elements] if isinstance(elements, str | PathLike) else elements)
