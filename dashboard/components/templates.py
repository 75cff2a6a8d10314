"""HTML from the templates that pages and reports share. Every value is escaped."""

import re
from pathlib import Path
from typing import Any

import orjson
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from dashboard.components import requirement_cells
from engine.advice import rounding
from engine.advice.requirements.latency import latency_texts
from engine.advice.summaries.acquisition import lost_passes_text
from engine.metrics.rate_rules import outage_limit, rule_for
from engine.scenario.fields import value_text
from engine.scenario.labels import (
    counted,
    delta_v_text,
    element_set_text,
    gigabytes_text,
    rate_text,
    time_span_text,
    upper_first,
    value_label,
    years_text,
)
from engine.scenario.study_settings import VARIED_SPECS

_environment = Environment(
    loader=FileSystemLoader(Path(__file__).parents[1] / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_environment.globals.update(
    specs=VARIED_SPECS,
    requirement_cells=requirement_cells,
    value_label=value_label,
    latency_texts=latency_texts,
    outage_limit=outage_limit,
    rule_for=rule_for,
)
_environment.filters.update(
    probability=rounding.probability_text,
    reach=rounding.reach_text,
    margin=rounding.margin_text,
    storage=rounding.storage_text,
    power=rounding.power_text,
    volume=rounding.volume_text,
    energy=rounding.energy_text,
    flown_range=rounding.flown_range_text,
    counted=counted,
    significant=rounding.significant,
    rate=rate_text,
    gigabytes=gigabytes_text,
    time_span=time_span_text,
    years=years_text,
    lifetime=rounding.lifetime_text,
    delta_v=delta_v_text,
    lost_passes=lost_passes_text,
    percent=rounding.percent_text,
    element_set=element_set_text,
    value_text=value_text,
    capitalize_first=upper_first,
    keep_units=lambda text: re.sub(r"(?<=\d) ", "\u00a0", text),
    edits=lambda values: orjson.dumps({k: value_text(v) for k, v in values.items()}).decode(),
)


def render(template: str, **values: Any) -> str:
    """Return the HTML of a template, which is named without its `.html`."""
    return _environment.get_template(f"{template}.html").render(values)
