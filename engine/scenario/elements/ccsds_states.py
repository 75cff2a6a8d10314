"""Orbit Ephemeris and Orbit Parameter Messages (CCSDS 502.0), as KVN and XML.

Both formats come down to a stream of keywords and values, in which a state is an EPOCH and its six
numbers. A row of an OEM is one state.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from engine.scenario.dates import read_time
from engine.scenario.decoding import numbered_lines
from engine.scenario.elements.omm import without_unit, xml_elements
from engine.scenario.elements.record import designator
from engine.scenario.elements.states import (
    Arc,
    StateRows,
    check_centre,
    finite_number,
    frame_named,
    scale_named,
)
from engine.scenario.errors import ScenarioError, quoted

_AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_METADATA = ("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
_KM_PER_UNIT = {"": 1.0, "km": 1.0, "km/s": 1.0, "m": 1e-3, "m/s": 1e-3}

# Where it stands, its keyword, its value, and the unit that it states.
_Entry = tuple[str, str, str, str]


@dataclass
class _Segment:
    metadata: dict[str, str] = field(default_factory=dict)
    rows: StateRows = field(default_factory=StateRows)
    epoch: str = ""
    state: dict[str, float] = field(default_factory=dict)
    has_manoeuvres: bool = False

    def take(self, name: str, value: str, unit: str) -> None:
        """Raises ValueError with the cause."""
        if name in _METADATA:
            checks = {"CENTER_NAME": check_centre, "REF_FRAME": frame_named}
            checks.get(name, scale_named if name == "TIME_SYSTEM" else str)(value)
            self.metadata[name] = value
        elif name == "EPOCH":
            self.check_whole()
            self.epoch = value
        elif name in _AXES:
            if unit not in _KM_PER_UNIT or name in self.state:
                raise ValueError(f"{name} must be given once for each EPOCH, in km or km/s")
            self.state[name] = finite_number(value) * _KM_PER_UNIT[unit]
            if len(self.state) == len(_AXES):
                self.rows.add(read_time(self.epoch).timestamp(), [self.state[a] for a in _AXES])
                self.epoch, self.state = "", {}
        self.has_manoeuvres |= name == "MAN_EPOCH_IGNITION"

    def check_whole(self) -> None:
        if self.state:
            missing = ", ".join(name for name in _AXES if name not in self.state)
            raise ValueError(f"the state at {quoted(self.epoch)} has no {missing}")

    def arc(self) -> Arc:
        self.check_whole()
        if missing := [name for name in _METADATA[3:] if name not in self.metadata]:
            raise ValueError(f"the message has no {' or '.join(missing)}")
        return Arc(
            self.metadata.get("OBJECT_NAME", ""),
            designator(self.metadata.get("OBJECT_ID")),
            frame_named(self.metadata["REF_FRAME"]),
            *self.rows.in_order(scale_named(self.metadata["TIME_SYSTEM"]), 1e3),
            self.has_manoeuvres,
        )


def _arcs(entries: Iterable[_Entry]) -> Iterator[Arc]:
    segment, where = _Segment(), "line 1"
    try:
        for where, name, value, unit in entries:  # noqa: B007
            if name in _METADATA and len(segment.rows.values):
                yield segment.arc()
                segment = _Segment()
            segment.take(name, value, unit)
        yield segment.arc()
    except ScenarioError:
        raise
    except ValueError as error:
        raise ScenarioError(f"At {where}: {error}.") from None


def _kvn_entries(text: str) -> Iterator[_Entry]:
    in_covariance = False
    for number, line in numbered_lines(text):
        where, (name, equals, value) = f"line {number}", line[:1000].partition("=")
        name = name.strip().upper()
        if name.startswith("COVARIANCE_"):
            in_covariance = name == "COVARIANCE_START"
        elif in_covariance or name.startswith(("COMMENT", "#", "META_")):
            continue
        elif equals:
            stated = re.search(r"\[(.*)\]$", value) if name in _AXES else None
            kept = value.strip() if name == "OBJECT_NAME" else without_unit(value)
            yield where, name, kept, stated[1].strip().lower() if stated else ""
        else:
            epoch, *numbers = re.split(r"\s*;\s*|,?\s+|(?<=\d),(?=\S*\.)", line[:1000])
            # Some writers put a space for the T.
            if numbers and ":" in numbers[0]:
                epoch += f"T{numbers.pop(0)}"
            if len(numbers) not in (6, 9):
                raise ScenarioError(
                    f"At {where}: {quoted(line)} is not a time with six numbers, or nine."
                )
            yield where, "EPOCH", epoch, ""
            yield from ((where, *pair, "") for pair in zip(_AXES, numbers, strict=False))


def _xml_entries(text: str) -> Iterator[_Entry]:
    state = 1
    for name, element in xml_elements(text):
        unit = element.get("units", "").lower()
        yield f"state {state}", name, (element.text or "").strip(), unit
        state += name == "STATEVECTOR"
        element.clear()


def read_kvn_states(text: str) -> Iterator[Arc]:
    return _arcs(_kvn_entries(text))


def read_xml_states(text: str) -> Iterator[Arc]:
    return _arcs(_xml_entries(text))
