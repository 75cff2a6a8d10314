"""A typical mass and cross-section for each common size of CubeSat."""

from typing import NamedTuple

from engine.scenario.mission_settings import Drag


class CubeSatSize(NamedTuple):
    """A size of CubeSat. Its mass is assumed, and it is taken to tumble with nothing deployed."""

    name: str
    mass_kg: float
    sides_cm: tuple[float, float, float]

    @property
    def area_m2(self) -> float:
        """Return the mean cross-section, which for a convex body is a quarter of its surface."""
        x, y, z = self.sides_cm
        return round((x * y + y * z + z * x) / 2e4, 6)

    @property
    def values(self) -> dict[str, float]:
        """Return the keys that choosing this size sets."""
        return {"drag.mass_kg": self.mass_kg, "drag.area_m2": self.area_m2}


SIZES = {
    size.name: size
    for size in (
        CubeSatSize("1U", 1, (10, 10, 11.35)),
        CubeSatSize("3U", 4, (10, 10, 34.05)),
        CubeSatSize("6U", 10, (10, 20, 30)),
        CubeSatSize("12U", 20, (20, 20, 30)),
    )
}


def size_of(drag: Drag) -> CubeSatSize | None:
    """Return the size whose typical mass and cross-section these inputs have, if there is one."""
    given = drag.mass_kg, drag.area_m2
    return next((size for size in SIZES.values() if (size.mass_kg, size.area_m2) == given), None)
