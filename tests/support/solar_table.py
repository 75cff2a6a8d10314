"""Renew the table of solar flux: python -m tests.support.solar_table SW-All.txt"""

import sys
from collections import defaultdict
from datetime import datetime
from pathlib import Path

import numpy as np

from engine.physics.solar_flux import TABLE_PATH

HEADER = """\
# The monthly mean of the solar radio flux F10.7 in sfu, from CelesTrak's space-weather file.
# docs/life.md says how to renew it.
issued = {issued}
first_month = {first}-01
forecast_from = {forecast}-01

[months_by_year]
"""


def table_text(issued, observed_sfu, forecast_sfu):
    """The table, from the flux by month. The months between the two kinds are interpolated."""
    known = dict(sorted((forecast_sfu | observed_sfu).items()))
    months = np.arange(min(known), max(known) + 1)
    flux_sfu = np.interp(months.astype(int), np.array([*known]).astype(int), [*known.values()])
    years = months.astype("datetime64[Y]")
    rows = (
        f"{year} = [{', '.join(f'{sfu:.1f}' for sfu in flux_sfu[years == year])}]\n"
        for year in np.unique(years)
    )
    return HEADER.format(issued=issued, first=months[0], forecast=max(observed_sfu) + 1) + "".join(
        rows
    )


def from_space_weather(text):
    """The table, from the text of CelesTrak's file. The flux as observed is third from the end."""
    sections, section = defaultdict(lambda: defaultdict(list)), ""
    for words in filter(None, map(str.split, text.splitlines())):
        if words[0] == "UPDATED":
            issued = datetime.strptime(" ".join(words[1:4]), "%Y %b %d").date()
        elif words[0] == "BEGIN":
            section = words[1]
        elif words[0].isdigit():
            sections[section][np.datetime64("-".join(words[:2]))].append(float(words[-3]))
    observed_sfu, forecast_sfu = (
        {month: np.mean(days) for month, days in sections[name].items()}
        for name in ("OBSERVED", "MONTHLY_PREDICTED")
    )
    return table_text(issued, observed_sfu, forecast_sfu)


if __name__ == "__main__":
    TABLE_PATH.write_text(from_space_weather(Path(sys.argv[1]).read_text()))
