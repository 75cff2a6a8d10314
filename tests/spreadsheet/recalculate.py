"""A workbook as LibreOffice Calc recalculates it. `make spreadsheet` runs this."""

import io
import subprocess

import openpyxl
import pytest

from dashboard.workbook import workbook_bytes
from tests.support.missions import CAMERA, PICTURES
from tests.support.processes import program
from tests.support.tolerances import SIX, toleranced

HOSTILE = "=1+1"


def recalculated(book, folder):
    """openpyxl saves no formula's result, so each one that comes back is Calc's own."""
    book.save(folder / "book.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([program("soffice"), profile, *convert, folder / "book.xlsx"], check=True)
    return openpyxl.load_workbook(folder / "out" / "book.xlsx", data_only=True)


def first_cell(sheet, label):
    return next(cells[0] for first, *cells in sheet.iter_rows() if first.value == label)


def test_calc_gives_the_stored_results_and_follows_an_edit(tmp_path):
    scenario = toleranced(SIX, CAMERA, PICTURES, {"notes": HOSTILE, "contacts.hours": 72})
    written = workbook_bytes(scenario, "https://planning.example/")
    book, stored = (openpyxl.load_workbook(io.BytesIO(written), data_only=d) for d in (False, True))
    formulas = [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    assert {cell.parent.title for cell in formulas} == {"Budget", "Requirements", "Windows"}

    found = recalculated(book, tmp_path)
    for cell in formulas:
        ours, calcs = (one[cell.parent.title][cell.coordinate].value for one in (stored, found))
        assert calcs == pytest.approx(ours, abs=1e-9), cell.value
    assert found["Budget"]["A3"].value == HOSTILE

    first_cell(book["Budget"], "Transmit optics").value -= 2
    edited = recalculated(book, tmp_path)
    for label in ("Spare margin", "RSS margin"):
        before, after = (first_cell(one["Budget"], label).value for one in (found, edited))
        assert after == pytest.approx(before - 2)
