"""Writing a sheet row by row. A cell's type decides what it is, so text is never a formula."""

from collections.abc import Sequence
from datetime import datetime
from typing import IO, Any, NamedTuple

from xlsxwriter import Workbook

# The page rounds a margin down to two places, which a format cannot do, so a third is shown.
DECIBELS, PERCENT = "+0.000;-0.000;0.000", "0.00%"
# Excel's limits on the characters in a cell, and in the address of a hyperlink.
_LONGEST_TEXT, _LONGEST_HYPERLINK = 32_767, 2079
_LINE_POINTS, _TALLEST_ROW_POINTS = 15, 409
_HEADING = {"bold": True, "bottom": 1, "bg_color": "#E9EDF2", "text_wrap": True}


class Formula(NamedTuple):
    """A formula without its equals sign, and its result for a viewer that does not calculate."""

    text: str
    result: float | str


class Number(NamedTuple):
    """A cell in a column of numbers, which is aligned to the right even if it holds words."""

    value: float | Formula | str | None
    format: str = "General"


Cell = str | datetime | Formula | Number | None


def new_workbook(file: IO[bytes]) -> Any:
    """Return an empty workbook that is written to this file when it is closed."""
    return Workbook(file, {"in_memory": True, "remove_timezone": True})


class Sheet:
    """One sheet, which is filled from the top."""

    def __init__(self, book: Any, name: str, is_one_page: bool = False) -> None:
        self.name, self._book, self._sheet = name, book, book.add_worksheet(name)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 1 if is_one_page else 0)
        self._formats: dict[str, Any] = {}
        self._widths: Sequence[int] = ()
        self.next_row = 1
        """The number of the row that is written next, counting from 1 as a formula does."""

    def _format(self, **style: object) -> Any:
        if (key := repr(style)) not in self._formats:
            self._formats[key] = self._book.add_format({"valign": "top", **style})
        return self._formats[key]

    def set_widths(self, *widths: int) -> None:
        """Give the columns these widths, in characters."""
        self._widths = widths
        for column, width in enumerate(widths):
            self._sheet.set_column(column, column, width)

    def _write(self, column: int, cell: Cell | float, style: dict[str, object]) -> None:
        sheet, place = self._sheet, (self.next_row - 1, column)
        if isinstance(cell, Number):
            shown = style | {"num_format": cell.format, "align": "right", "indent": 1}
            self._write(column, cell.value, shown)
        elif isinstance(cell, Formula):
            sheet.write_formula(*place, f"={cell.text}", self._format(**style), cell.result)
        elif isinstance(cell, datetime):
            shown = style | {"num_format": "yyyy-mm-dd hh:mm:ss", "align": "left"}
            sheet.write_datetime(*place, cell, self._format(**shown))
        elif isinstance(cell, str):
            # With the prefix it stays text, even after someone has edited the cell.
            sheet.write_string(*place, cell, self._format(**style, quote_prefix=True))
        elif cell is not None:
            sheet.write_number(*place, cell, self._format(**style))

    def row(self, *cells: Cell, **style: object) -> int:
        """Write the next row in this style of XlsxWriter's, and return its number."""
        for column, cell in enumerate(cells):
            self._write(column, cell, style)
        self.next_row += 1
        return self.next_row - 1

    def heading(self, *cells: Cell, is_frozen: bool = False) -> None:
        """Write the headings of a table. If they are frozen, they stay in sight on scrolling."""
        number = self.row(*cells, **_HEADING)
        if is_frozen:
            self._sheet.freeze_panes(number, 0)
            self._sheet.repeat_rows(number - 1)

    def title(self, text: str) -> None:
        """Write a line in large type."""
        self._sheet.set_row(self.next_row - 1, 22)
        self.row(text, bold=True, font_size=14)

    def paragraph(self, text: str) -> None:
        """Write some sentences across all the columns, in a row that is tall enough for them."""
        row, style = self.next_row - 1, {"text_wrap": True}
        self._sheet.merge_range(row, 0, row, len(self._widths) - 1, "", self._format(**style))
        lines = sum(1 + len(line) // sum(self._widths) for line in text.split("\n"))
        self._sheet.set_row(row, min(_LINE_POINTS * lines, _TALLEST_ROW_POINTS))
        self.row(text, **style)

    def link(self, label: str, url: str) -> None:
        """Write a link, which can be clicked if it is short enough for Excel, and else copied."""
        parts = [url[at : at + _LONGEST_TEXT] for at in range(0, len(url), _LONGEST_TEXT)]
        if len(url) > _LONGEST_HYPERLINK:
            label += " (copy it)" if len(parts) == 1 else f" (join these {len(parts)} cells)"
        # A space in the next cell keeps a long link from running on across the sheet.
        number = self.row(label, *parts, " ")
        if len(url) <= _LONGEST_HYPERLINK and url.startswith(("http://", "https://")):
            self._sheet.write_url(number - 1, 1, url, self._book.get_default_url_format(), url)
