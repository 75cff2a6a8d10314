"""The warning for ranges inside the far-field distance."""

from collections.abc import Iterator

from engine.channel.link import Link
from engine.studies.notice import Notice, km_text, where_text


def near_field_notices(link: Link) -> Iterator[Notice]:
    far_field_m = link.system.far_field_m()
    near = link.range_m < far_field_m
    if near.any():
        yield Notice(
            "near_field",
            f"{where_text(link, near)} the link is in the near field, so its path loss is held at "
            f"{km_text(far_field_m[0] / 1e3)} km. Use longer ranges or smaller apertures.",
        )
