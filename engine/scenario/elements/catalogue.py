"""A file of element sets in any format, and the choice of one object from it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from engine.scenario.decoding import decode
from engine.scenario.elements import omm, table
from engine.scenario.elements.record import Record, catalogue_number, element_set
from engine.scenario.elements.tle import read_tle
from engine.scenario.errors import Fault, ScenarioError, quoted, shorten, suggestion
from engine.scenario.study_settings import ElementSet

MAX_CATALOGUE_BYTES = 64_000_000
MAX_OBJECTS = 100_000
_MAX_REFUSED = 1000


class Refused(NamedTuple):
    name: str
    number: int | None
    message: str


@dataclass
class Catalogue:
    sets: list[ElementSet] = field(default_factory=list)
    """The latest set of each object."""
    refused: list[Refused] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)
    """Sentences by notice code."""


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
        return map(table.with_serial_dates, records)
    return read_tle(text)


def parse_catalogue(*files: bytes) -> Catalogue:
    """A faulty set is refused alone, so that one bad line does not cost a whole catalogue."""
    catalogue = Catalogue()
    records = (record for data in files for record in _records(data, catalogue.warnings))
    latest: dict[object, ElementSet] = {}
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
        identity = found.catalogue_number or found
        known = latest.setdefault(identity, found)
        if known != found:
            latest[identity] = max(known, found, key=lambda one: one.epoch_utc)
            catalogue.warnings["elements_repeated"] = (
                "The file has more than one element set for an object; the latest is used."
            )
    catalogue.sets = list(latest.values())
    if not catalogue.sets:
        nothing = "The file holds no element sets. Allowed: TLE, or OMM as JSON, CSV, XML or KVN."
        raise ScenarioError(*[refused.message for refused in catalogue.refused] or [nothing])
    if catalogue.refused:
        shown = " ".join(refused.message for refused in catalogue.refused[:5])
        catalogue.warnings["elements_refused"] = (
            f"Faulty element sets were left out ({len(catalogue.refused)}). {shown}"
        )
    return catalogue


def choose(catalogue: Catalogue, wanted: str, role: str) -> ElementSet:
    """By catalogue number, or by name in any letter case. `role` names the argument."""
    number, name = catalogue_number(wanted), " ".join(wanted.split()).casefold()
    found = [one for one in catalogue.sets if number and one.catalogue_number == number]
    faulty = [one for one in catalogue.refused if number and one.number == number]
    if not found and not faulty:
        found = [one for one in catalogue.sets if name and one.name.casefold() == name]
        faulty = [one for one in catalogue.refused if name and one.name.casefold() == name]
    if faulty:
        raise ScenarioError(*(Fault(role, one.message) for one in faulty))
    if len(found) == 1:
        return found[0]
    if found:
        numbers = ", ".join(str(one.catalogue_number) for one in found[:12])
        cause = f"{len(found)} objects are named {quoted(wanted)}. Give its number: {numbers}."
        raise ScenarioError(Fault(role, cause))
    hint = suggestion(wanted.upper(), {one.name.upper() for one in catalogue.sets})
    left_out = catalogue.warnings.get("elements_refused", "")
    raise ScenarioError(
        Fault(role, f"{quoted(wanted)} is not in the file.{hint} {left_out}".strip())
    )
