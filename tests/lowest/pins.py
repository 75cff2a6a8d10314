"""The lower bounds of pyproject.toml, as constraints for pip."""

import re
import sys
import tomllib
from pathlib import Path

_BOUNDED = re.compile(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)[^;]*(;.*)?")


def pin(requirement):
    match = _BOUNDED.fullmatch(requirement)
    if match is None:
        raise ValueError(f"{requirement} has no lower bound. Write it as NAME>=VERSION.")
    return f"{match[1]}=={match[2]}{match[3] or ''}"


def pins():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    return [
        pin(one) for one in project["dependencies"] + project["optional-dependencies"]["celery"]
    ]


if __name__ == "__main__":
    sys.stdout.write("\n".join(pins()) + "\n")
