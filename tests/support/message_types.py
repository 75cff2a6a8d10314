"""`dashboard.messages` as TypeScript, which `make docs` writes, and as a check on real JSON."""

from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints, is_typeddict

from dashboard import messages

DECLARATIONS = Path(__file__).parents[1] / "scripts" / "messages.d.ts"
_PLAIN = {str: "string", float: "number", int: "number", bool: "boolean", NoneType: "null"}
_NAMES = {
    hint: name
    for name, hint in vars(messages).items()
    if isinstance(hint, UnionType) or getattr(hint, "__module__", "") == messages.__name__
}


def _spelt_out(hint):
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Literal:
        return " | ".join(str(v).lower() if isinstance(v, bool) else f'"{v}"' for v in arguments)
    parts = [_NAMES.get(argument) or _spelt_out(argument) for argument in arguments]
    if origin is UnionType:
        return " | ".join(parts)
    if origin is tuple:
        return f"[{', '.join(parts)}]"
    if origin:
        return f"{({list: 'Array', dict: 'Record'})[origin]}<{', '.join(parts)}>"
    return "unknown" if hint is Any else _PLAIN[hint]


def _declaration(hint, name):
    if isinstance(hint, UnionType):
        return f"type {name} = {_spelt_out(hint)};\n"
    if is_typeddict(hint):
        fields, optional = get_type_hints(hint), hint.__optional_keys__
    else:
        fields, optional = {key: field.annotation for key, field in hint.model_fields.items()}, ()
    lines = [f"/** {hint.__doc__} */"] if hint.__doc__ else []
    lines.append(f"interface {name} {{")
    for key, field in fields.items():
        lines.append(f"  {key}{'?' * (key in optional)}: {_NAMES.get(field) or _spelt_out(field)};")
    return "\n".join([*lines, "}\n"])


def declarations():
    heading = "// `make docs` writes this file from dashboard/messages.py.\n"
    return "\n".join([heading, *(_declaration(*item) for item in _NAMES.items())])


def conforms(value, hint):
    """Whether decoded JSON has exactly this type, with no key missing and none to spare."""
    origin, arguments = get_origin(hint), get_args(hint)
    if is_typeddict(hint):
        fields = get_type_hints(hint)
        has_keys = isinstance(value, dict) and hint.__required_keys__ <= set(value) <= set(fields)
        return has_keys and all(conforms(item, fields[key]) for key, item in value.items())
    if origin is UnionType:
        return any(conforms(value, argument) for argument in arguments)
    if origin is Literal:
        return value in arguments
    if origin is dict:
        return isinstance(value, dict) and conforms(list(value.values()), list[arguments[1]])
    if origin in (list, tuple) and isinstance(value, list):
        hints = arguments * len(value) if origin is list else arguments
        return len(value) == len(hints) and all(map(conforms, value, hints))
    return hint is Any or type(value) is hint or (type(value), hint) == (int, float)


if __name__ == "__main__":
    DECLARATIONS.write_text(declarations())
