"""A file of element sets in any format, gathered by object."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from engine.scenario.decoding import decode
from engine.scenario.elements import omm, table
from engine.scenario.elements.epochs import with_dates
from engine.scenario.elements.record import Record, catalogue_number, element_set
from engine.scenario.elements.tle import read_tle
from engine.scenario.errors import ScenarioError, shorten
from engine.scenario.mission_settings import ElementSet

MAX_CATALOGUE_BYTES = 64_000_000
MAX_OBJECTS = 100_000
_MAX_REFUSED = 1000
# Numbers that any object may carry until it has its own.
_PLACEHOLDERS = (0, 99_999)


class Refused(NamedTuple):
    name: str
    number: int | None
    message: str


@dataclass
class Catalogue:
    objects: dict[str, list[ElementSet]] = field(default_factory=dict)
    """Each object's sets in the order of their epochs, by a key that is the same in any file."""
    refused: list[Refused] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)
    """Sentences by notice code."""

    @property
    def sets(self) -> list[ElementSet]:
        """The latest set of each object."""
        return [sets[-1] for sets in self.objects.values()]


def plain_name(name: str) -> str:
    """Without the tag that tells an object's sets apart, as in ISS [Segment 01]."""
    return re.sub(r" ?\[[^\[\]]*\]$", "", name).casefold()


def _gather(found: ElementSet, objects: dict[str, dict[datetime, ElementSet]]) -> None:
    key = str(found.catalogue_number)
    if found.catalogue_number in _PLACEHOLDERS:
        key += f" {plain_name(found.name)}"
        # Only a name ties such sets together, and one object has one orbit at an epoch.
        rival = objects.get(key, {}).get(found.epoch_utc, found)
        if rival != found or not (found.name or found.catalogue_number):
            key += found.model_dump_json()
    objects.setdefault(key, {}).setdefault(found.epoch_utc, found)


def _records(data: bytes, warnings: dict[str, str]) -> Iterable[Record]:
    text = decode(data, MAX_CATALOGUE_BYTES)
    if text.count("\n") > 60 * MAX_OBJECTS:
        raise ScenarioError(f"The file has too many lines. Allowed: {MAX_OBJECTS:,} objects.")
    opening = text[:10_000].lstrip()
    if re.match(r"\{|/[/*]|\[\s*[{\]\[]", opening):
        return omm.read_json(text)
    if opening.startswith("<"):
        return omm.read_xml(text)
    if re.search(r"(?i)\b(MEAN_MOTION|CCSDS_OMM_VERS)\s{0,40}=", opening):
        return omm.read_kvn(text)
    if header := table.find_header(text):
        records = table.read_table(text, *header)
        if warning := table.rounding_warning(records):
            warnings["elements_rounded"] = warning
        return records
    return read_tle(text)


def parse_catalogue(*files: bytes) -> Catalogue:
    """A faulty set is refused alone, so that one bad line does not cost a whole catalogue."""
    catalogue = Catalogue()
    records = (
        record
        for data in files
        for record in with_dates(islice(_records(data, catalogue.warnings), MAX_OBJECTS + 1))
    )
    objects: dict[str, dict[datetime, ElementSet]] = {}
    for count, record in enumerate(records, 1):
        if count > MAX_OBJECTS:
            raise ScenarioError(f"The file has too many element sets. Allowed: {MAX_OBJECTS:,}.")
        try:
            found = element_set(record)
        except ValueError as error:
            name = shorten(str(record.values.get("OBJECT_NAME") or "").strip())
            number = catalogue_number(record.values.get("NORAD_CAT_ID"))
            where = f"{record.where} ({name})" if name else record.where
            catalogue.refused.append(Refused(name, number, f"{where}: {error}."))
            if len(catalogue.refused) > _MAX_REFUSED:
                raise ScenarioError(*(refused.message for refused in catalogue.refused)) from None
            continue
        _gather(found, objects)
    catalogue.objects = {key: [sets[at] for at in sorted(sets)] for key, sets in objects.items()}
    if not catalogue.objects:
        nothing = "The file holds no element sets. Allowed: TLE, or OMM as JSON, CSV, XML or KVN."
        raise ScenarioError(*[refused.message for refused in catalogue.refused] or [nothing])
    if catalogue.refused:
        shown = " ".join(refused.message for refused in catalogue.refused[:5])
        catalogue.warnings["elements_refused"] = (
            f"Faulty element sets were left out ({len(catalogue.refused)}). {shown}"
        )
    return catalogue
