"""How a result shows itself in a console and a notebook."""

from abc import ABC, abstractmethod
from html import escape
from typing import Any

_ROWS_SHOWN = 12


def _cell(value: object) -> str:
    return escape(
        f"{value:.5g}" if isinstance(value, float) else "" if value is None else str(value)
    )


class Tabular(ABC):
    @abstractmethod
    def _summary(self) -> str:
        """One line."""

    @abstractmethod
    def _rows(self) -> list[dict[str, Any]]: ...

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary()}>"

    def _repr_html_(self) -> str:
        rows = self._rows()
        shown = [list(rows[0]), *(row.values() for row in rows[:_ROWS_SHOWN])] if rows else []
        body = "".join(
            "<tr>" + "".join(f"<{tag}>{_cell(value)}</{tag}>" for value in values) + "</tr>"
            for tag, values in zip(["th", *["td"] * _ROWS_SHOWN], shown, strict=False)
        )
        more = f"<p>{_ROWS_SHOWN} of {len(rows):,} rows.</p>" * (len(rows) > _ROWS_SHOWN)
        # Jupyter would typeset whatever stands between two dollar signs in a name.
        table = f"<p>{escape(self._summary())}</p><table>{body}</table>{more}"
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}</div>'

    def to_dataframe(self) -> Any:
        """Its rows as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_dataframe() needs pandas: pip install pandas") from None
        return pandas.DataFrame(self._rows())
