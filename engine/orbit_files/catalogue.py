"""The catalogue: the element sets and ephemerides of some orbit files, grouped by object.

An "object" is one satellite, and a "set" is one SGP4 element set. An object may have several sets
with different epochs.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from engine.numerics.checkpoints import checkpoint
from engine.orbit_files.archives import OrbitFile, Unpacker
from engine.orbit_files.ephemeris_objects import EphemerisObject, ephemeris_objects
from engine.orbit_files.epochs import with_dates
from engine.orbit_files.formats import read_file
from engine.orbit_files.limits import (
    MAX_CATALOGUE_BYTES,
    MAX_EPHEMERIDES,
    MAX_OBJECTS,
    too_many_sets,
)
from engine.orbit_files.record import (
    Record,
    catalogue_number,
    designator,
    element_set,
    is_blank,
    issued_s,
)
from engine.orbit_files.states import Arc
from engine.scenario.decoding import read_bytes
from engine.scenario.errors import ScenarioError, TooLargeError, shorten
from engine.scenario.labels import counted
from engine.scenario.mission_settings import PLACEHOLDERS, ElementSet
from engine.scenario.tabular import Tabular

_MAX_REFUSED, _NAMED = 1000, 5
_MAX_ARCS = 100 * MAX_EPHEMERIDES


class Refused(NamedTuple):
    """A faulty element set that was left out: its name, its catalogue number and the reason."""

    name: str
    number: int | None
    message: str


@dataclass(repr=False)
class Catalogue(Tabular):
    """The objects that `load_elements` read from orbit files.

    Pass it as the `elements` argument of `contacts` or `screen`, so that the files are read only
    once. In a notebook it displays as a table, and `to_dataframe()` gives a row for each object.

    Attributes
    ----------
    sets : list of ElementSet
        The latest SGP4 element set of each object. A set has the same attributes as the scenario
        keys under `contacts.cubesat`, among them `name`, `catalogue_number`, `epoch_utc` (a
        datetime), `mean_motion_rev_day` (revolutions a day), `eccentricity` and `inclination_deg`
        (degrees). An object that has only an ephemeris is not listed, because its set is not
        fitted until a span of time is studied.

    Examples
    --------
    >>> import engine
    >>> from pathlib import Path
    >>> _ = Path("kite.tle").write_text('''KITE
    ... 1 90001U 25001A   25073.26206000  .00001200  00000+0  21375-3 0  9994
    ... 2 90001  62.4113 118.2207 0007123  41.0931 101.5112 15.41237781 12341
    ... ''')
    >>> kite = engine.load_elements("kite.tle").sets[0]
    >>> print(kite.name, kite.epoch_utc.date(), round(kite.mean_motion_rev_day, 2))
    KITE 2025-03-14 15.41
    """

    objects: dict[str, list[ElementSet]] = field(default_factory=dict)
    """Each object's sets in order of epoch. An object has the same key whichever file it is in."""
    ephemerides: dict[str, EphemerisObject] = field(default_factory=dict)
    """The objects that are given as states. They have no element set until one is fitted."""
    designators: dict[str, str] = field(default_factory=dict)
    """Each object's international designator, or an ephemeris's other identifier, by key."""
    reissued: dict[str, list[datetime]] = field(default_factory=dict)
    """The epochs at which an object was given two different sets, by key."""
    refused: list[Refused] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)
    """The warnings to show the user, by notice code."""

    @property
    def sets(self) -> list[ElementSet]:
        """Return the latest element set of each object."""
        return [sets[-1] for sets in self.objects.values()]

    def key_holding(self, elements: ElementSet) -> str | None:
        """Return the key of the object that a set belongs to, or None if it is not here."""
        held = (k for k in possible_keys(elements) if k in self.objects or k in self.ephemerides)
        return next(held, None)

    def _summary(self) -> str:
        counts = f"{counted(len(self.objects) + len(self.ephemerides), 'object')}."
        return " ".join([counts, *(text[:200] for text in self.warnings.values())])

    def _rows(self) -> list[dict[str, Any]]:
        empty = dict.fromkeys(ElementSet.model_fields)
        unfitted = [empty | {"name": ephemeris.name} for ephemeris in self.ephemerides.values()]
        return [*map(dict, self.sets), *unfitted]


def plain_name(name: str) -> str:
    """Return a name in lower case and without a closing tag, such as that of ISS [Segment 01]."""
    return re.sub(r" ?\[[^\[\]]*\]$", "", name).casefold()


def possible_keys(elements: ElementSet) -> tuple[str, str]:
    """Return the two keys under which a catalogue may hold this set.

    The first applies if the set could not be grouped with others and is an object by itself. The
    second is the usual key of its object.
    """
    return _key_of(elements) + elements.model_dump_json(exclude_defaults=True), _key_of(elements)


def _key_of(elements: ElementSet) -> str:
    """Return the usual key of a set's object, which is the same in any catalogue."""
    if elements.fit_residual_km is not None:
        return _ephemeris_key(elements.name)
    if elements.catalogue_number in PLACEHOLDERS:
        return f"{elements.catalogue_number} {plain_name(elements.name)}"
    return str(elements.catalogue_number)


def _ephemeris_key(name: str) -> str:
    return f"ephemeris {name.casefold()}"


def _listed(items: list[str]) -> str:
    more = f" And {len(items) - _NAMED} more." if len(items) > _NAMED else ""
    return " ".join(items[:_NAMED]) + more


class _Reader:
    """Builds a catalogue from files that are read one after another.

    A faulty set or file is noted and skipped, so that the others can still be used.
    """

    def __init__(self) -> None:
        self.catalogue = Catalogue()
        self._sets: dict[str, dict[datetime, ElementSet]] = {}
        self._issued: dict[tuple[str, datetime], float | None] = {}
        self._kept_arcs: list[Arc] = []
        self._files_named = Counter[str]()
        self._unread: list[str] = []
        self._without_drag: list[str] = []
        self._record_count = self._arc_count = 0

    def _records(self, items: Iterable[Record | Arc], arcs: list[Arc]) -> Iterator[Record]:
        """Yield the records among `items` and append the arcs to `arcs`, within their limits."""
        for item in items:
            checkpoint()
            if isinstance(item, Record):
                self._record_count += 1
            else:
                self._arc_count += 1
            if self._record_count > MAX_OBJECTS:
                raise too_many_sets()
            if self._arc_count > _MAX_ARCS:
                raise TooLargeError(f"There are too many segments. Allowed: {_MAX_ARCS:,}.")
            if isinstance(item, Arc):
                arcs.append(item)
            else:
                yield item

    def _gather(self, elements: ElementSet, created_s: float | None) -> str:
        """Add a set to its object, and return that object's key.

        First look for a rival, which is a set of the same object at the same epoch. Next, if the
        set has only a placeholder number and cannot be grouped by name, make it an object by
        itself. Finally store it. Of two sets that differ, the one with the later creation date is
        kept, or the one that was read last if the dates do not decide.
        """
        key, epoch = _key_of(elements), elements.epoch_utc
        rival = self._sets.get(key, {}).get(epoch)
        differs = rival is not None and rival != elements.model_copy(update={"name": rival.name})
        is_anonymous = not (elements.name or elements.catalogue_number)
        if elements.catalogue_number in PLACEHOLDERS and (
            is_anonymous or rival not in (None, elements)
        ):
            # Only the name links sets with a placeholder number. One object cannot have two orbits
            # at one epoch, so a clash means that this is another object.
            key, rival, differs = possible_keys(elements)[0], None, False
        if differs:
            self.catalogue.reissued.setdefault(key, []).append(epoch)
        rival_created_s = self._issued.get((key, epoch))
        if rival is None or (
            differs and not (created_s and rival_created_s and created_s < rival_created_s)
        ):
            self._sets.setdefault(key, {})[epoch] = elements
            if created_s or rival_created_s:
                self._issued[key, epoch] = created_s
        return key

    def _add_set(self, record: Record, file_name: str) -> None:
        """Validate a record and add it to the catalogue, or note why it was refused."""
        values, refused = record.values, self.catalogue.refused
        try:
            elements = element_set(record)
        except ValueError as error:
            name = shorten(str(values.get("OBJECT_NAME") or "").strip())
            where = f"{file_name}, {record.where}" if file_name else record.where
            if name:
                where += f" ({name})"
            number = catalogue_number(values.get("NORAD_CAT_ID"))
            refused.append(Refused(name, number, f"{where}: {error}."))
            if len(refused) > _MAX_REFUSED:
                raise TooLargeError(*(refusal.message for refusal in refused)) from None
            return
        key = self._gather(
            elements, issued_s(values["CREATION_DATE"]) if "CREATION_DATE" in values else None
        )
        if launch := designator(values.get("OBJECT_ID")):
            self.catalogue.designators[key] = launch
        if is_blank(values.get("BSTAR")):
            self._without_drag.append(elements.name or str(elements.catalogue_number))

    def _read_plain(self, file: OrbitFile) -> None:
        """Read one file that is not an archive."""
        arcs: list[Arc] = []
        for record in with_dates(self._records(read_file(file, self.catalogue.warnings), arcs)):
            self._add_set(record, _short_path(file.name))
        self._files_named[file.name] += 1
        number = self._files_named[file.name]
        self._kept_arcs += [replace(arc, file_name=file.name, file_number=number) for arc in arcs]

    @contextmanager
    def _naming(self, file: OrbitFile) -> Iterator[None]:
        """Put the file's name before any error. Only TooLargeError propagates; others are noted."""
        name = f"{_short_path(file.name)}: " if file.name else ""
        try:
            yield
        except TooLargeError as error:
            raise TooLargeError(f"{name}{error}") from None
        except ScenarioError as error:
            self._unread.append(f"{name}{error}")

    def read(self, file: OrbitFile, unpacker: Unpacker) -> None:
        """Unpack a file if it is an archive, and read everything in it."""
        plain_files: list[OrbitFile] = []
        with self._naming(file):
            plain_files.extend(unpacker.files_in(file))
        for plain in plain_files:
            with self._naming(plain):
                self._read_plain(plain)

    def forget_faults(self) -> None:
        """Discard the faults of the files read so far, which the user has already been told of."""
        self.catalogue.refused, self.catalogue.warnings = [], {}
        self._unread, self._without_drag = [], []

    def finished(self) -> Catalogue:
        """Return the catalogue with its warnings. Raises ScenarioError if it has no objects."""
        catalogue = self.catalogue
        faults = [refusal.message for refusal in catalogue.refused]
        catalogue.objects = {
            key: [sets[epoch] for epoch in sorted(sets)] for key, sets in self._sets.items()
        }
        for ephemeris in ephemeris_objects(self._kept_arcs):
            key = _ephemeris_key(ephemeris.name)
            catalogue.ephemerides[key], catalogue.designators[key] = ephemeris, ephemeris.identifier
        if not catalogue.objects and not catalogue.ephemerides:
            raise ScenarioError(*[*self._unread, *faults] or ["No orbit file was given."])
        if faults:
            left_out = f"Faulty element sets were left out ({len(faults)})."
            catalogue.warnings["elements_refused"] = f"{left_out} {_listed(faults)}"
        if self._unread:
            catalogue.warnings["files_unread"] = f"Not read to the end: {_listed(self._unread)}"
        if names := list(dict.fromkeys(self._without_drag)):
            listed = ", ".join(names[:_NAMED])
            if len(names) > _NAMED:
                listed += f" and {len(names) - _NAMED} more"
            catalogue.warnings["no_drag"] = f"No B* is given for {listed}, so the span has no drag."
        return catalogue


def _short_path(name: str) -> str:
    return shorten(name if len(name) <= 60 else "…" + name[-58:])


def parse_catalogue(*files: OrbitFile | bytes, earlier: Iterable[OrbitFile] = ()) -> Catalogue:
    """Return the catalogue of these files, given as bytes or as `OrbitFile`s.

    The `earlier` files are read first, and their faults are not reported again. Raises
    ScenarioError if nothing can be read, or if a limit is passed.
    """
    reader, unpacker = _Reader(), Unpacker()
    for old in earlier:
        reader.read(old, unpacker)
    reader.forget_faults()
    for file in files:
        reader.read(file if isinstance(file, OrbitFile) else OrbitFile("", file), unpacker)
    return reader.finished()


def _distinct_names(paths: Sequence[Path]) -> list[str]:
    """Return each file's name, with enough of its path to tell it from others of the same name."""
    names = []
    for path in map(Path.absolute, paths):
        folders = [other.absolute().parent for other in paths if other.name == path.name]
        common_parents = [
            parent
            for parent in path.parents
            if all(other.is_relative_to(parent) for other in folders)
        ]
        names.append((path.relative_to(common_parents[0]) if common_parents else path).as_posix())
    return names


def load_elements(*files: str | PathLike[str]) -> Catalogue:
    """Read element sets and ephemerides from orbit files.

    The format of each file is detected from its content. It may be TLE; OMM as JSON, CSV, XML or
    KVN; an OEM, OPM or STK ephemeris; or a rideshare OPM in YAML. Archives and .xlsx workbooks are
    unpacked. A faulty set or file is left out, and the result's `repr` says so. docs/orbit-files.md
    gives all the formats and limits.

    Parameters
    ----------
    *files : str or os.PathLike
        The paths of the files. Sets that describe the same object are grouped together, whichever
        file they come from.

    Returns
    -------
    Catalogue
        The objects that were read. Its `sets` attribute lists the latest element set of each. It
        can be passed as the `elements` argument of `contacts` and `screen`.

    Raises
    ------
    ScenarioError
        If a path cannot be opened, if the files hold no usable orbit, or if they pass a limit such
        as 64 MB or 100,000 element sets.

    Examples
    --------
    >>> import engine
    >>> from pathlib import Path
    >>> _ = Path("pair.tle").write_text('''KITE
    ... 1 90001U 25001A   25073.26206000  .00001200  00000+0  21375-3 0  9994
    ... 2 90001  62.4113 118.2207 0007123  41.0931 101.5112 15.41237781 12341
    ... LANTERN
    ... 1 90002U 25001BC  25073.36400000 -.00000100  00000-0 -11420-4 0  9994
    ... 2 90002  63.0219 118.9142 0011354  87.3306 281.9117 15.05127113123451
    ... ''')
    >>> catalogue = engine.load_elements("pair.tle")
    >>> for elements in catalogue.sets:
    ...     print(elements.name, elements.catalogue_number, round(elements.inclination_deg, 1))
    KITE 90001 62.4
    LANTERN 90002 63.0
    """
    paths = [Path(file) for file in files]
    named = zip(_distinct_names(paths), paths, strict=True)
    return parse_catalogue(*(OrbitFile(n, read_bytes(p, MAX_CATALOGUE_BYTES)) for n, p in named))


Elements = Catalogue | str | PathLike[str] | Sequence[str | PathLike[str]]
"""A catalogue from `load_elements`, or the path or paths of the files to load."""


def catalogue_of(elements: Elements) -> Catalogue:
    """Return `elements` as a catalogue, loading the files first if it is one or more paths."""
    if isinstance(elements, Catalogue):
        return elements
    return load_elements(*[elements] if isinstance(elements, str | PathLike) else elements)
