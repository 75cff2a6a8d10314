"""The warning for ranges at which the far-field patterns no longer describe the beams."""

from collections.abc import Iterator

from engine.advice.notice import Notice, where_text
from engine.link.link import Link
from engine.physics.near_field import ALLOWANCE_DB

_NOTICEABLE_DB = 0.5


def near_field_notices(link: Link) -> Iterator[Notice]:
    near = link.near_field_db + ALLOWANCE_DB > _NOTICEABLE_DB
    if near.any():
        yield Notice(
            "near_field",
            f"{where_text(link, near)} the link is in the near field. Its gain allows for that, "
            "but the pointing and aberration losses still use the far-field patterns, so treat "
            "them as estimates. Longer ranges or smaller apertures avoid it.",
        )
