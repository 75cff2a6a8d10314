"""Dotted keys: the one spelling of an input in files, URLs, the form and `--set`.

Items of a list are numbered from 1, as in `comparison.terminals.1.power_w`.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar, get_args, get_origin

from pydantic import ValidationError

from engine.scenario.errors import Fault, ScenarioError, faults_of, quoted, shorten, suggestion
from engine.scenario.fields import Section, Spec, own_specs

SectionT = TypeVar("SectionT", bound=Section)
Pairs = Iterable[tuple[str, Any]]

# A file with a full fleet, pinned four times, has about 5,600.
_MAX_KEYS = 6000
_MAX_DEPTH = 8
_ITEM_NUMBER = re.compile(r"(?<=\.)[0-9]{1,3}(?=\.|$)")


class Table(dict[str, Any]):
    """A mapping read from a file, which remembers keys that were given twice."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


class _Layout(NamedTuple):
    specs: dict[str, Spec]
    groups: set[str]
    wholes: set[str]
    """Lists and optional groups, which a new value replaces and does not merge with."""


@cache
def _layout(section: type[Section]) -> _Layout:
    layout = _Layout({}, set(), set())
    for name, info in section.model_fields.items():
        if name in own_specs(section):
            layout.specs[name] = own_specs(section)[name]
            continue
        inside = get_args(info.annotation)
        prefix = f"{name}.N" if get_origin(info.annotation) is tuple else name
        group: Any = inside[0] if inside else info.annotation
        inner = _layout(group)
        layout.specs.update({f"{prefix}.{key}": spec for key, spec in inner.specs.items()})
        layout.groups.update({name, prefix, *(f"{prefix}.{key}" for key in inner.groups)})
        layout.wholes.update({f"{prefix}.{key}" for key in inner.wholes}, [name] if inside else [])
    return layout


def specs_of(section: type[Section]) -> dict[str, Spec]:
    """Every input by key, with N for an item's number."""
    return _layout(section).specs


def spec_of(section: type[Section], key: str) -> Spec | None:
    return specs_of(section).get(_ITEM_NUMBER.sub("N", key))


def value_at(model: Section, key: str) -> Any:
    value: Any = model
    for part in key.split("."):
        value = value[int(part) - 1] if isinstance(value, tuple) else getattr(value, part)
    return value


def changes(model: Section, prefix: str = "") -> dict[str, Any]:
    """The keys that differ from their defaults: all that is needed to build the model again."""
    changed: dict[str, Any] = {}
    for name, info in type(model).model_fields.items():
        value = getattr(model, name)
        if value is info.default or value == info.default:
            continue
        if isinstance(value, tuple):
            for number, item in enumerate(value, 1):
                # The first key keeps an item in being when it is all defaults.
                first = next(iter(type(item).model_fields))
                changed[f"{prefix}{name}.{number}.{first}"] = getattr(item, first)
                changed.update(changes(item, f"{prefix}{name}.{number}."))
        elif isinstance(value, Section):
            changed.update(changes(value, f"{prefix}{name}."))
        else:
            changed[prefix + name] = value
    return changed


def tidy_key(key: object) -> str:
    return ".".join(part.strip() for part in str(key).lower().split("."))


def _leaves(
    layout: _Layout, key: str, value: Any, depth: int = 0
) -> Iterator[tuple[str, Any] | str]:
    """A value's dotted keys. A bare key stands for a whole that the value replaces."""
    pattern = _ITEM_NUMBER.sub("N", key)
    if pattern in layout.wholes and (
        value in (None, "auto", "") or isinstance(value, Mapping | Section | list | tuple)
    ):
        yield key
        if not value or value == "auto":
            return
    if isinstance(value, Section):
        value = dict(value)
    if isinstance(value, list | tuple) and f"{pattern}.N" in layout.groups:
        value = {str(number): item for number, item in enumerate(value, 1)}
    if not isinstance(value, Mapping) or pattern in layout.specs or depth > _MAX_DEPTH:
        yield key, value
        return
    if not value and pattern.endswith(".N") and pattern in layout.groups:
        first = next(name for name in layout.specs if name.startswith(f"{pattern}."))
        yield key + first.removeprefix(pattern), layout.specs[first].default
    for name, inner in value.pairs if isinstance(value, Table) else value.items():
        yield from _leaves(layout, f"{key}.{tidy_key(name)}", inner, depth + 1)


def _same(spec: Spec, first: Any, second: Any) -> bool:
    try:
        return bool(spec.read(first) == spec.read(second))
    except ValueError:
        return str(first) == str(second)


def _unknown(section: type[Section], key: str, value: Any) -> Fault:
    layout = _layout(section)
    if _ITEM_NUMBER.sub("N", key) in layout.groups:
        return Fault(key, f"this is a group of keys, so it cannot be {quoted(value)}.")
    known = [name.replace(".N.", ".1.") for name in layout.specs]
    known = [name for name in known if (".1." in name) == bool(_ITEM_NUMBER.search(key))]
    group = key.partition(".")[0]
    siblings = [name.partition(".")[2] for name in known if name.startswith(f"{group}.")]
    allowed = f" Allowed in {group}: " if siblings else " Allowed at the top level: "
    allowed += ", ".join(siblings[:12] or section.model_fields) + "."
    return Fault(shorten(key) or "''", f"unknown key.{suggestion(key, known) or allowed}")


def merge(
    section: type[Section], base: Mapping[str, Any], pairs: Pairs
) -> tuple[dict[str, Any], list[Fault]]:
    """Lay new values over a base. Values stay as typed; only their keys are checked."""
    layout, merged = _layout(section), dict(base)
    given: dict[str, Any] = {}
    faults: list[Fault] = []
    leaves = (leaf for key, value in pairs for leaf in _leaves(layout, tidy_key(key), value))
    for count, leaf in enumerate(leaves):
        if count > _MAX_KEYS:
            raise ScenarioError(f"There are too many keys. Allowed: {_MAX_KEYS}.")
        if isinstance(leaf, str):
            merged = {key: old for key, old in merged.items() if not key.startswith(f"{leaf}.")}
            continue
        key, value = leaf
        key = _ITEM_NUMBER.sub(lambda number: str(int(number[0])), key)
        spec = spec_of(section, key)
        if spec is None:
            # Suggesting is slow, and only the first faults are shown.
            many = len(faults) > 25
            faults.append(Fault(key, "unknown key.") if many else _unknown(section, key, value))
        elif key in given and not _same(spec, given[key], value):
            cause = f"given twice, as {quoted(given[key])} and {quoted(value)}. Keep one."
            faults.append(Fault(key, cause))
        else:
            given[key] = value
    return merged | given, faults


def _nest(flat: Mapping[str, Any]) -> dict[str, Any]:
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        *path, last = key.split(".")
        node = nested
        for part in path:
            node = node.setdefault(part, {})
        node[last] = value
    return nested


def _with_lists(node: Any) -> Any:
    if type(node) is not dict:
        return node
    if node and all(isinstance(key, str) and key.isdigit() and key.isascii() for key in node):
        return [_with_lists(node[key]) for key in sorted(node, key=int)]
    return {key: _with_lists(value) for key, value in node.items()}


def _faults(error: ValidationError) -> Iterator[Fault]:
    for detail in error.errors():
        path = [str(part + 1) if isinstance(part, int) else part for part in detail["loc"]]
        context = detail.get("ctx", {})
        cause = context.get("error", detail["msg"])
        if isinstance(cause, ScenarioError):
            yield from (Fault(".".join([*path, key]), why) for key, why in faults_of(cause))
        elif detail["type"] == "too_long":
            yield Fault(".".join(path), f"too many. Allowed: {context['max_length']}.")
        elif detail["type"] == "missing":
            yield Fault(".".join(path), "a value is needed.")
        else:
            yield Fault(".".join(path), str(cause))


def build(section: type[SectionT], base: Mapping[str, Any], pairs: Pairs = ()) -> SectionT:
    """The model that these keys describe; raises ScenarioError with every fault at once."""
    flat, faults = merge(section, base, pairs)
    try:
        model = section.model_validate(_with_lists(_nest(flat)))
    except ValidationError as error:
        faults += _faults(error)
        faults += _faults_between_keys(section, flat, {fault.key for fault in faults})
    if faults:
        raise ScenarioError(*dict.fromkeys(faults))
    return model


def _faults_between_keys(
    section: type[Section], flat: Mapping[str, Any], bad: set[str]
) -> list[Fault]:
    """Pydantic stops before these while any one value is bad. They need sound orbits."""
    if any(key.startswith("orbit.") for key in bad):
        return []
    rest = {k: v for k, v in flat.items() if k.startswith(("orbit.", "range.")) and k not in bad}
    try:
        if rest:
            section.model_validate(_nest(rest))
    except ValidationError as error:
        return list(_faults(error))
    return []


def changed(model: SectionT, values: Mapping[str, Any]) -> SectionT:
    return build(type(model), changes(model), values.items())
