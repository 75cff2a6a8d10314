"""Two invented satellites on inclined orbits, written in each format."""

import json

KEYWORDS = (
    *("OBJECT_NAME", "NORAD_CAT_ID", "EPOCH", "MEAN_MOTION", "ECCENTRICITY", "INCLINATION"),
    *("RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY", "BSTAR"),
)
ROWS = (
    "KITE [A],90001,2025-03-14T06:17:21.984000,"
    "15.41237781,.0007123,62.4113,118.2207,41.0931,101.5112,.21375E-3",
    "LANTERN,90002,2025-03-14T08:44:09.600000,"
    "15.05127113,.0011354,63.0219,118.9142,87.3306,281.9117,-.1142E-4",
)
OBJECTS = [dict(zip(KEYWORDS, row.split(","), strict=True)) for row in ROWS]


def segment(day, **changes):
    """LANTERN's set for a day of March 2025, named as an operator's file names it."""
    epoch = f"2025-03-{day:02}T06:00:00.000000"
    own = {"OBJECT_NAME": f"LANTERN [Segment {day:02}]", "EPOCH": epoch}
    return OBJECTS[1] | own | changes


def signed(line):
    return line + str(sum(int(c) if c.isdigit() else c == "-" for c in line) % 10)


TLE_LINES = [
    "KITE [A]",
    signed("1 90001U 25001A   25073.26206000  .00001200  00000+0  21375-3 0  999"),
    signed("2 90001  62.4113 118.2207 0007123  41.0931 101.5112 15.41237781 1234"),
    "LANTERN",
    signed("1 90002U 25001BC  25073.36400000 -.00000100  00000-0 -11420-4 0  999"),
    signed("2 90002  63.0219 118.9142 0011354  87.3306 281.9117 15.0512711312345"),
]


def _xml(values):
    leaves = "".join(f"<{name}>{value}</{name}>" for name, value in values.items())
    return f"<omm><body><segment>{leaves}</segment></body></omm>\n"


def as_formats(objects):
    return {
        "csv": "".join(",".join(row) + "\n" for row in [KEYWORDS, *(o.values() for o in objects)]),
        "json": json.dumps(objects, indent=1),
        "xml": f'<?xml version="1.0"?>\n<ndm>\n{"".join(map(_xml, objects))}</ndm>',
        "kvn": "".join(
            "CCSDS_OMM_VERS = 2.0\nCOMMENT a = b\n" + "".join(f"{k} = {v}\n" for k, v in o.items())
            for o in objects
        ),
    }


FORMATS = as_formats(OBJECTS) | {"tle": "\n".join(TLE_LINES) + "\n"}
_HEADER, _KITE, _ = FORMATS["csv"].splitlines()
_TWIN = _KITE.replace("KITE [A],90001", "TWIN,90003").replace("101.5112", "103.5112")
KITE_AND_TWIN = "\n".join([_HEADER, _KITE, _TWIN])
"""A table of two objects, 2° apart, that stay within each other's reach."""
