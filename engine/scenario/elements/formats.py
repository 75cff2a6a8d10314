"""Which format a file is in, told by its content, and the reader for it."""

import html
import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from engine.scenario.decoding import decode
from engine.scenario.elements import ccsds_states, nested, omm, table
from engine.scenario.elements.archives import OrbitFile
from engine.scenario.elements.limits import MAX_CATALOGUE_BYTES, MAX_OBJECTS, too_many_sets
from engine.scenario.elements.record import Record
from engine.scenario.elements.states import Arc
from engine.scenario.elements.stk import read_stk
from engine.scenario.elements.tle import count_sets, read_tle
from engine.scenario.errors import TooLargeError

ALLOWED = "Allowed: TLE; OMM as JSON, CSV, XML or KVN; OEM, OPM or STK ephemerides."
_OPENING = 20_000
_MOST_TAGS_A_SET = 60
_ANY_ELEMENTS = re.compile(r"\d\.\d{8}|\d{7}[ \t]+\d")


def _markup(text: str, opening: str) -> Iterable[Record | Arc]:
    if re.search(r"(?i)<(\w+:)?(oem|opm|stateVector)\b", opening):
        return ccsds_states.read_xml_states(text)
    if re.search(r"(?i)<(\w+:)?(omm|segment)\b|<!ENTITY", opening):
        return omm.read_xml(text)
    sets = count_sets(text)
    if text.count("<") > 10**5 + _MOST_TAGS_A_SET * sets:
        raise TooLargeError("The file holds far more than element sets. Save those alone.")
    if re.search(r"(?i)<(!doctype html|html|pre|br)\b", opening):
        return read_tle(html.unescape(re.sub(r"<[^<>]*>", "\n", text)))
    *_, (_, root) = omm.xml_elements(text)
    return nested.read_tree(root)


def read_file(file: OrbitFile, warnings: dict[str, str]) -> Iterable[Record | Arc]:
    """Raises ScenarioError, now or while it is read. Adds to `warnings`."""
    text = decode(file.data, MAX_CATALOGUE_BYTES)
    if text.count("\n") > 60 * MAX_OBJECTS:
        raise TooLargeError(f"The file has too many lines. Allowed: {MAX_OBJECTS:,} objects.")
    opening = text[:_OPENING].lstrip()
    if re.match(r"""\{|/[/*]|\[\s*[{\]\["]""", opening):
        return nested.read_json(text)
    if opening.startswith("<"):
        return _markup(text, opening)
    if re.search(r"(?im)^\s{0,40}(stk\.v\.|BEGIN\s+Ephemeris)", opening):
        return [read_stk(text, PurePosixPath(file.name).stem or "Ephemeris")]
    if re.search(r"(?i)\b(MEAN_MOTION|CCSDS_OMM_VERS)\s{0,40}=", opening):
        return omm.read_kvn(text)
    if re.search(r"(?im)\b(CCSDS_O[EP]M_VERS|X_DOT)\s{0,40}=|^META_START", opening):
        return ccsds_states.read_kvn_states(text)
    if re.search(r"(?im)^\s{0,40}Epoch time\s{0,40}:", opening):
        return omm.read_amsat(text)
    if header := table.find_header(text):
        records = table.read_table(text, *header)
        if warning := table.rounding_warning(records):
            warnings["elements_rounded"] = warning
        return records
    if count_sets(text) > MAX_OBJECTS:
        raise too_many_sets()
    return read_tle(text) if _ANY_ELEMENTS.search(text) else ()
