import datetime
import subprocess
import zipfile

import openpyxl
import pytest
import xlsxwriter
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from flexbay_client import InputError, read_instance
from flexbay_client.files.instance_writer import write_instance, write_tables
from flexbay_client.tables.formats.workbook_writer import ods_bytes
from flexbay_client.tables.write.template import HEADER_NOTES, template_tables
from tests.support.halls import random_hall
from tests.support.plants import EXISTING, random_plant, three_rooms
from tests.support.servers import needs
from tests.support.tables import CLEAN, expected, read

pytestmark = pytest.mark.slow
AWKWARD = [
    "<script>",
    "=1+1",
    "Kaynak Atölyesi",
    "010",
    "10",
    "10.0",
    "a;b",
    'say "x", y',
    "'=x",
    "-",
    "Total",
    "a  b",
    "TRUE",
    "1,234",
]
names = st.sampled_from(AWKWARD) | st.text(
    st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8
)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (
        {name: [line.split(",") for line in text.splitlines()] for name, text in CLEAN.items()} | sheets
    ).items():
        sheet = book.create_sheet(name.title())
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("form", ["plant.json", "plant.xlsx", "plant.ods", "plant"])
@settings(max_examples=20)
@given(
    seed=st.integers(0, 10**6),
    labels=st.lists(names, min_size=6, max_size=6, unique=True),
    periods=st.sampled_from(
        [("",), ("", ""), ("2027", ""), ("2027-01-01", "2027-02-01"), ("=Q1", "b [x]", "1")]
    ),
    number=st.floats(1e-6, 1e9),
)
def test_the_round_trip_loses_nothing(tmp_path_factory, form, seed, labels, periods, number):
    assume(labels[3] != "Total")
    instance = random_plant(seed, 4, len(periods), seed % 3, changing=seed % 2)
    renamed = dict(zip("abcd", labels, strict=False))
    instance.name = labels[4]
    instance.departments[0].min_side[:] = [number]
    for department in instance.departments:
        department.name = renamed[department.name]
    for period, name in zip(instance.periods, periods, strict=True):
        period.name = name
        for flow in period.flows:
            flow.source = renamed[flow.source]
            flow.target = renamed[flow.target]
    if seed % 2:
        instance.routings.add(part=labels[5], steps=labels[:3], demand=[number], units_per_load=1.234)
    path = tmp_path_factory.mktemp("trip") / form
    write_instance(path, instance)
    assert read(path)[:2] == (instance, [])


@pytest.mark.parametrize("form", ["plant.xlsx", "plant"])
def test_an_existing_plant_goes_round_too(tmp_path, form):
    instance = read_instance(EXISTING)
    instance.single_layout = True
    instance.devices[0].max_count = 9
    instance.periods[0].max_rearrangement_cost = 0
    write_instance(tmp_path / form, instance)
    assert read(tmp_path / form) == (instance, [], [])


def test_what_tables_cannot_hold_is_refused_and_not_changed(tmp_path):
    with pytest.raises(
        InputError, match=r"departments\[1\]: Nothing was written, because tables cannot hold"
    ):
        write_instance(
            tmp_path / "p.xlsx",
            three_rooms(departments=[{"name": each, "area": [1]} for each in ("a", "b ", "c")], periods=[{}]),
        )
    assert not list(tmp_path.iterdir())


def test_numbers_as_text_names_as_numbers_and_periods_as_dates(tmp_path):
    first = datetime.date(2027, 1, 1)
    second = datetime.datetime(2027, 4, 1)
    rows = [[], [None, "Flows"], [None, "From", "To", first, second], [None, "Press", 10, "1,250"]]
    rows += [[None, 10.0, "Kaynak Atölyesi", "2.5"], [None, "Press", "Kaynak Atölyesi", "-", 7]]
    assert read(workbook(tmp_path / "p.xlsx", flows=rows)) == (expected(("2027-01-01", "2027-04-01")), [], [])


def test_cells_that_only_look_empty_are_faults(tmp_path):
    rows = [["from", "to", "Q1", "Q2"], ["Press", 10, "#DIV/0!", "=1+1"]]
    _, faults, _ = read(workbook(tmp_path / "p.xlsx", flows=rows))
    assert [fault[:50] for fault in faults] == [
        "p.xlsx, sheet Flows, cell C2: The cell holds an er",
        "p.xlsx, sheet Flows, cell D2: The formula has no s",
    ]


@needs("soffice")
def test_workbooks_saved_again_by_libreoffice_still_read(tmp_path, example):
    write_instance(tmp_path / "a.xlsx", example)
    write_instance(tmp_path / "b.ods", example)
    write_tables(tmp_path / "c.xlsx", template_tables(), HEADER_NOTES)
    for kind in ("xlsx", "ods", "xls"):
        command = [
            "soffice",
            f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
            "--headless",
            "--convert-to",
            kind,
        ]
        subprocess.run(
            [*command, "--outdir", kind, "a.xlsx", "b.ods", "c.xlsx"],
            cwd=tmp_path,
            check=True,
            capture_output=True,
        )
        assert [read(tmp_path / kind / f"{name}.{kind}") for name in "ab"] == [(example, [], [])] * 2
        assert read(tmp_path / kind / f"c.{kind}") == (read_instance(tmp_path / "c.xlsx"), [], [])


def test_oversized_and_overcompressed_files_are_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * (20 << 20))
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        book.add_worksheet("flows").write("XFD1000000", 1)
    (tmp_path / "small.ods").write_bytes(ods_bytes({"flows": [[1]]}))
    with (
        zipfile.ZipFile(tmp_path / "small.ods") as small,
        zipfile.ZipFile(tmp_path / "repeated.ods", "w") as archive,
    ):
        repeated = b'<table:table-row table:number-rows-repeated="999999999">'
        archive.writestr("content.xml", small.read("content.xml").replace(b"<table:table-row>", repeated))
    with (tmp_path / "huge.xlsx").open("wb") as file:
        file.truncate(60 << 20)
    (tmp_path / "text.xlsx").write_text("name,area")
    for name, message in {
        "bomb.xlsx": "compressed more than",
        "far.xlsx": "spans 1,000,000 rows",
        "repeated.ods": "spans 999,999,999 rows",
        "huge.xlsx": "larger than the limit",
        "text.xlsx": "is not an .xlsx or .ods workbook",
    }.items():
        with pytest.raises(InputError, match=message):
            read_instance(tmp_path / name)


@given(seed=st.integers(0, 10**6), form=st.sampled_from(["plant.xlsx", "plant.ods", "plant"]))
def test_a_hall_goes_round_too(tmp_path_factory, seed, form):
    instance = random_hall(seed)[0]
    path = tmp_path_factory.mktemp("hall") / form
    write_instance(path, instance)
    assert read(path) == (instance, [], [])


def test_machines_need_no_area_and_a_height_alone_is_no_machine(tmp_path):
    rows = [
        ["name", "Width", "Depth", "Fixed"],
        ["Press", 4, 2, "no"],
        ["Kaynak Atölyesi", 3, 3],
        [10, 1, 1, "yes"],
    ]
    instance, faults, warnings = read(workbook(tmp_path / "machines.xlsx", departments=rows))
    found = [(department.width, department.height, department.fixed) for department in instance.departments]
    assert found == [(4, 2, False), (3, 3, False), (1, 1, True)]
    assert faults == []
    assert warnings == []
    rows = [["name", "area", "height"], ["Press", 8, 6], ["Kaynak Atölyesi", 9, 6], [10, 1, 6]]
    instance, faults, (warning,) = read(workbook(tmp_path / "ceilings.xlsx", departments=rows))
    assert instance.departments[0].height == 0
    assert faults == []
    assert "The column 'height' is not recognised" in warning


LIST_FROM_ANOTHER_SHEET = (
    '<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"'
    ' xmlns:x14="http://schemas.microsoft.com/office/spreadsheetml/2009/9/main">'
    '<x14:dataValidations count="1" xmlns:xm="http://schemas.microsoft.com/office/excel/2006/main">'
    '<x14:dataValidation type="list"><x14:formula1><xm:f>departments!$A$2:$A$9</xm:f></x14:formula1>'
    "<xm:sqref>A2:B99</xm:sqref></x14:dataValidation></x14:dataValidations></ext></extLst>"
)


@pytest.mark.parametrize("last_row", ["borders", "height"])
def test_a_list_from_another_sheet_is_no_formula_of_a_cell(tmp_path, last_row):
    with xlsxwriter.Workbook(plain := tmp_path / "plain.xlsx") as book:
        for name, rows in {
            "floor": [["width", "height"], [4, 2]],
            "departments": [["name", "area"], ["a", 4], ["b", 4]],
            "flows": [["from", "to", "amount"], ["a", "b", 3]],
        }.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if last_row == "borders":
                sheet.write_row(len(rows), 0, [None] * len(rows[0]), book.add_format({"border": 1}))
            else:
                sheet.set_row(len(rows), 30)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(tmp_path / "lists.xlsx", "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            target.writestr(name, text.replace("</worksheet>", LIST_FROM_ANOTHER_SHEET + "</worksheet>"))
    assert read_instance(tmp_path / "lists.xlsx") == read_instance(plain)
