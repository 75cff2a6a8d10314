"""Names by which results tell the items of a list apart, such as CubeSats or ground stations."""

from collections.abc import Sequence


def distinct_names(names: Sequence[str], if_empty: str) -> list[str]:
    """Return the names, with the item's number after any that is empty or is used twice."""
    return [
        name if name and names.count(name) == 1 else f"{name or if_empty} {number}"
        for number, name in enumerate(names, 1)
    ]
