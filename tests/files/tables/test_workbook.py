import zipfile
from fractions import Fraction

import openpyxl
import pytest

from intervalobs import InputError, Series, read_series, write_series
from intervalobs.files.limits import MAX_UNPACKED_BYTES

HEADER = ["Year", "Effort", "Catch"]


@pytest.fixture
def save(tmp_path):
    def save(number_format="General", **sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            for cell in sheet["C"]:
                cell.number_format = number_format
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_a_sheet_equals_the_clean_file(save):
    rows = [["Cod"], [], HEADER, [2001, "0,5", "#N/A"], [2000.0, 1.005, 1.234], [2002, 2]]
    series = read_series(save(about=[["Catch"], ["by the office"]], data=rows))
    clean = Series(["1.005", "0.5", 2], ["1.234", None, None], times=[2000, 2001, 2002])
    assert series.rows == clean.rows


@pytest.mark.parametrize("number_format", ["General", "0", "0.0000"])
def test_a_format_neither_adds_nor_removes_digits(save, number_format):
    path = save(number_format, data=[HEADER, [1, 1, 12.5], [2, 1, 1520099.999999999]])
    readings = [row.outputs[0] for row in read_series(path)]
    assert readings == [(Fraction(25, 2), Fraction(1, 20)), (1520100, Fraction(1, 2))]


def test_two_likely_sheets_need_a_choice(save):
    path = save(cod=[HEADER, [1, 1, 5]], plaice=[HEADER, [1, 1, 7]])
    assert read_series(path, sheet="Plaice").catch[0] == 7
    with pytest.raises(InputError, match=r"'cod', 'plaice' could each.*sheet="):
        read_series(path)
    with pytest.raises(InputError, match=r"no sheet 'sole'.*'cod'"):
        read_series(path, sheet="sole")


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=B2*2", "formula with no saved value"), ("#DIV/0!", "not a finite"), (True, "not a finite")],
)
def test_odd_cells_are_not_taken_as_missing(save, cell, message):
    with pytest.raises(InputError, match=f"sheet 'data' row 2 .*{message}"):
        read_series(save(data=[HEADER, [1, 1, cell]]))


@pytest.mark.parametrize(
    ("text", "count", "message"),
    [(b" ", MAX_UNPACKED_BYTES, "limit of 50 MB"), (b'<!ENTITY a "b">', 1, "XML entities")],
)
def test_a_workbook_that_would_swell_is_refused(save, text, count, message):
    path = save(data=[HEADER, [1, 1, 1]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/more.xml", text * count)
    with pytest.raises(InputError, match=message):
        read_series(path)


@pytest.mark.parametrize("name", ["series.xlsx", "series.tsv"])
def test_a_written_series_keeps_its_digits(tmp_path, name):
    series = Series(["8/3", "1.005"], ["12.50", "1520"])
    write_series(series, tmp_path / name)
    assert read_series(tmp_path / name).rows == series.rows
