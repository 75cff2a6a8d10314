"""A typical mass and cross-section for each common size of CubeSat."""

from typing import NamedTuple

from engine.scenario.mission_settings import Drag


class CubeSatSize(NamedTuple):
    """A size of CubeSat. Its mass is assumed, and it is taken to tumble with nothing deployed."""

    name: str
    mass_kg: float
    sides_cm: tuple[float, float, float]
    area_decimals: int = 6

    @property
    def area_m2(self) -> float:
        """Return the mean cross-section, which for a convex body is a quarter of its surface."""
        x, y, z = self.sides_cm
        return round((x * y + y * z + z * x) / 2e4, self.area_decimals)

    @property
    def values(self) -> dict[str, float]:
        """Return the keys that choosing this size sets."""
        return {"drag.mass_kg": self.mass_kg, "drag.area_m2": self.area_m2}


# The boxes are those of the CubeSat Design Specification. The last two are known at second hand.
SIZES = {
    size.name: size
    for size in (
        CubeSatSize("1U", 1, (10, 10, 11.35)),
        CubeSatSize("3U", 4, (10, 10, 34.05)),
        CubeSatSize("6U", 10, (10, 22.63, 36.6), area_decimals=3),
        CubeSatSize("12U", 20, (22.63, 22.63, 36.6), area_decimals=3),
    )
}


def size_of(drag: Drag) -> CubeSatSize | None:
    """Return the size whose typical mass and cross-section these inputs have, if there is one."""
    given = drag.mass_kg, drag.area_m2
    return next((size for size in SIZES.values() if (size.mass_kg, size.area_m2) == given), None)
