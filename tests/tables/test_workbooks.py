"""Workbooks as two libraries write them, and as others may."""

import datetime
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from numpy.testing import assert_allclose

DAY = datetime.date(2024, 2, 28)
ROWS = [
    ["day", 'a "b"\n<&>', "wet", "y"],
    [DAY, 0.1, True, 3.2],
    [DAY + datetime.timedelta(1), 1e-7, False, 2e-7],
    [DAY + datetime.timedelta(2), "2", True, 7],
]


def by_openpyxl(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet["B1"] = "A title"
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.cell(i + 3, j + 2, value)
    book.save("t.xlsx")


def by_xlsxwriter(sheets, **options):
    with xlsxwriter.Workbook("t.xlsx", {"default_date_format": "d mmm yy", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i + 2, 1, row)


def inline_from_1904(sheets):
    by_xlsxwriter(sheets, constant_memory=True, date_1904=True)


@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter, inline_from_1904])
def test_cells_of_every_type(nnqp, write):
    write({"Notes": [["a", "y"], [1, 4]], "Data 2": ROWS})
    assert_allclose(nnqp.result("t.xlsx --response y")["x"], [4])
    result = nnqp.result("fit t.xlsx --response y --sheet", "data 2")
    assert result["variable_names"] == ['a "b" <&>', "wet"]
    assert_allclose(result["x"], [2, 3])
    curve = nnqp.result("fit t.xlsx --response y --against day --sheet", "Data 2")
    assert curve["variable_names"] == ["day=2024-02-28", "day=2024-02-29", "day=2024-03-01"]
    assert_allclose(nnqp.result("--set C=t.xlsx --set d=17 --set ridge=17")["x"], [0.5, 2])
    assert "the workbook has Notes, Data 2" in nnqp.error("t.xlsx --response y --sheet x")


@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter])
def test_gaps_and_formulas_without_values(nnqp, write):
    write({"s": [["a", "b", "c", "y"], [1, "=B4*2", 1, 2], [2, "=B5*2", None, 4]]})
    fit = "fit t.xlsx --response y --columns "
    assert "line 4: column 3 (b) holds a formula" in nnqp.error(fit + "b --missing drop")
    assert "line 5: the cell in column 4 (c) is missing" in nnqp.error(fit + "c")
    assert_allclose(nnqp.result(fit + "a")["x"], [2])


def with_sheet(xml):
    by_xlsxwriter({"s": [["y"]]})
    with zipfile.ZipFile("t.xlsx") as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile("t.xlsx", "w") as book:
        for name, content in {**parts, "xl/worksheets/sheet1.xml": xml}.items():
            book.writestr(name, content)


def test_prefixes_runs_and_cells_without_places(nnqp):
    with_sheet(
        '<x:worksheet xmlns:x="x"><x:sheetData><x:row><x:c t="inlineStr"><x:is>'
        "<x:r><x:t>a</x:t></x:r><x:r><x:t>b</x:t></x:r><x:rPh><x:t>no</x:t></x:rPh></x:is></x:c>"
        '<x:c t="s"><x:v>0</x:v></x:c></x:row><x:row><x:c><x:f>1+1</x:f><x:v>2</x:v></x:c>'
        "<x:c><x:v>6</x:v></x:c></x:row></x:sheetData></x:worksheet>"
    )
    result = nnqp.result("t.xlsx --response y")
    assert (result["variable_names"], result["x"]) == (["ab"], [pytest.approx(3)])


@pytest.mark.parametrize(
    "xml, said",
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "document type"),
        ("<sheetData><row>", "damaged"),
        ("<a>" * 300, "too deeply"),
        ("<sheetData/>", "is empty"),
        ('<sheetData><row r="2"/><row r="1"/></sheetData>', "row 1 is out of place"),
        ('<sheetData><row><c r="ZZZZ1"/></row></sheetData>', "out of place"),
        ('<sheetData><row><c t="s"><v>1</v></c></row></sheetData>', "text that is not there"),
    ],
)
def test_damage(nnqp, xml, said):
    with_sheet(xml)
    assert said in nnqp.error("t.xlsx --response y")


def test_a_workbook_that_is_cut_short(nnqp):
    by_xlsxwriter({"s": ROWS})
    Path("t.xlsx").write_bytes(Path("t.xlsx").read_bytes()[:-100])
    assert "cut short" in nnqp.error("fit t.xlsx --response y")
