"""Logs of bookings and of moves, and the operations of orders."""

import datetime
import itertools
import logging
import random
from collections import Counter

import openpyxl
import pytest
from pytest import approx

from flexbay_client import InputError, read_instance
from flexbay_client.tables.formats import long_csv
from flexbay_client.tables.logs import encoding
from tests.support.exports import Export

HEADER = "Order,Machine,Start,Quantity\n"
LOG = HEADER + (
    "W2,Ship,2031-05-14 09:00,8\n"
    "W1,Weld,2031-05-13 14:30,30\n"
    "W1,Cut,2031-05-13 08:00,30\n"
    "W2,Weld,2031-05-13 07:15,8\n"
    "W1,Cut,2031-05-13 09:10,30\n"
    "W1,Ship,2031-05-14 06:00,30\n"
)
FLOWS = {"Cut>Weld": 30, "Weld>Ship": 38}
OPERATIONS = "WorkOrder,Op,Work centre\n7,30,Ship\n7,10,Cut\n7,20,Weld\n8,10,Weld\n8,20,Ship\n"
ORDERS = "WorkOrder,Product,OrderQty\n007,Gate,30\n8,Rail,8\n"
IN_ORDER = '[[table]]\nis = "event_log"\nfile = "mes.csv"\nrows_in_order = true'

FORMS = {
    "in any order of rows": {"mes": LOG},
    "under the name of routings": {"routings": LOG},
    "with the day first": {"mes": LOG.replace("2031-05-13", "13.05.2031").replace("2031-05-14", "14.5.2031")},
    "with a clock of twelve hours": {
        "mes": HEADER + "W1,Weld,5/13/2031 1:00 PM,30\nW1,Cut,5/13/2031 9:00 AM,30\n"
        "W1,Ship,5/14/2031 12:05 AM,30\nW2,Ship,5/14/2031 12:30 PM,8\nW2,Weld,5/14/2031 12:45 AM,8\n"
    },
    "with time zones": {
        "mes": HEADER + "W1,Cut,2031-05-13T09:00+02:00,30\nW1,Weld,2031-05-13T08:00Z,30\n"
        "W1,Ship,2031-05-13T04:00-05:00,30\nW2,Weld,2031-05-13T08:00:00.25Z,8\nW2,Ship,2031-05-13T08:00:00.5Z,8\n"
    },
    "with a timestamp beside the start, and the machine that was really used": {
        "mes": "timestamp,start_time,run_id,machine_id,actual_machine_id,quantity\n"
        "2031-05-14 18:00,2031-05-13 14:30,W1,Weld,Weld,30\n2031-05-14 18:00,2031-05-13 08:00,W1,Bend,Cut,30\n"
        "2031-05-14 18:00,2031-05-14 06:00,W1,Ship,Ship,30\n2031-05-14 19:00,2031-05-13 07:15,W2,Coat,Weld,8\n"
        "2031-05-14 18:00,2031-05-14 09:00,W2,Ship,Ship,8\n"
    },
    "with the time of day apart": {
        "mes": "Auftrag;Arbeitsplatz;Datum;Uhrzeit;Menge\n1;Weld;20310513;14:00:00;30\n1;Cut;20310513;08:00:00;30\n"
        "1;Ship;20310514;06:00:00;30\n2;Weld;20310513;07:00:00;8\n2;Ship;20310513;09:00:00;8\n"
    },
    "with steps for the bookings of one day": {
        "mes": "Lot,Op,Machine,Date,Qty\n1,20,Weld,2031-05-13,30\n1,10,Cut,2031-05-13,\n1,30,Ship,2031-05-14,\n"
        "2,10,Weld,2031-05-13,8\n2,20,Ship,2031-05-15,8\n"
    },
    "with partial bookings and rejects": {
        "mes": "Job,Resource,End time,Qty rejected,Qty completed\n1,Cut,2031-05-13 08:00,2,10\n"
        "1,Cut,2031-05-13 09:00,0,20\n1,Weld,2031-05-13 10:00,0,30\n1,Ship,2031-05-13 11:00,0,30\n"
        "2,Weld,2031-05-13 08:00,1,8\n2,Ship,2031-05-13 09:00,0,8\n"
    },
    "with a title, a repeated header and a total": {
        "mes": "Bookings of May\n\n"
        + LOG.replace("W1,Cut,2031-05-13 08", HEADER + "W1,Cut,2031-05-13 08")
        + "Total,,,136\n"
    },
    "with headers that say nothing": {"mes": LOG.replace("Machine,Start", "Where,Track-in")},
    "with the minutes of a simulation": {
        "mes": "Job,Machine,Start,Qty\n1,Weld,70.5,30\n1,Cut,9,30\n1,Ship,101,30\n2,Ship,44,8\n2,Weld,0,8\n"
    },
    "with a blank row after the first": {"mes": LOG.replace("8\nW1,Weld", "8\n\nW1,Weld")},
    "with the quantities in the orders": {
        "mes": LOG.replace(",Quantity", "").replace(",8\n", "\n").replace(",30\n", "\n"),
        "orders": "Order,Planned qty\nw1,30\nW2,8\n",
    },
    "as operations and orders": {"operations": OPERATIONS, "work orders": ORDERS},
    "as operations of which one was added later": {
        "operations": "Order,Op,Machine,Created at\n7,10,Cut,2031-05-01 08:00\n7,30,Ship,2031-05-01 08:01\n"
        "7,20,Weld,2031-05-02 09:00\n8,10,Weld,2031-05-01 08:00\n8,20,Ship,2031-05-01 08:01\n",
        "work orders": ORDERS,
    },
    "as operations that name their parts": {
        "operations": "WorkOrder,Product,Op,Work centre\n7,Gate,3,Ship\n7,Gate,1,Cut\n7,Gate,2,Weld\n"
        "8,Rail,1,Weld\n8,Rail,2,Ship\n",
        "work orders": ORDERS + "9,Gate,500\n",
    },
    "as moves with amounts": {
        "trips": "From,To,Date,Pallets\nCut,Weld,2031-05-13 08:00,30\nWeld,Ship,2031-05-13 09:00,38\n"
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_flows(tmp_path, form):
    assert Export(tmp_path, **FORMS[form]).flows == FLOWS


@pytest.mark.parametrize("form", [form for form in FORMS if form != "with headers that say nothing"])
def test_the_departments_can_come_from_it(tmp_path, form):
    read = Export(tmp_path, "area = 40", departments=None, **FORMS[form])
    assert read.flows == FLOWS
    assert {department.name for department in read.instance.departments} == {"Cut", "Weld", "Ship"}


def test_a_row_of_a_move_log_is_one_load(tmp_path):
    rows = "".join(f"{number},{way},2031-05-13 08:0{number}\n" for number, way in enumerate(["Cut,Weld"] * 3))
    read = Export(tmp_path, wms=f"HU no,From,To,Scanned\n{rows}9,Weld,weld,2031-05-13 09:00\n")
    assert read.flows == {"Cut>Weld": 3}
    assert read.used_shares == {"rows": 0.75}


def test_the_times_of_a_workbook_are_read(tmp_path):
    Export(tmp_path)
    book = openpyxl.Workbook()
    book.active.append(HEADER.strip().split(","))
    for order, machine, time, quantity in (line.split(",") for line in LOG.splitlines()[1:]):
        book.active.append([order, machine, datetime.datetime.fromisoformat(time), int(quantity) / 16])
    book.save(tmp_path / "mes.xlsx")
    flows = read_instance([tmp_path, tmp_path / "mes.xlsx"]).periods[0].flows
    assert {f"{flow.source}>{flow.target}": 16 * flow.amount for flow in flows} == FLOWS


def test_an_order_goes_on_in_the_next_file(tmp_path):
    lines = LOG.splitlines(keepends=True)
    files = {"mes 1": "".join(lines[:4]), "mes 2": "".join(lines[:1] + lines[4:])}
    assert Export(tmp_path, '[[table]]\nis = "event_log"\nfile = "mes*"\nadd = true', **files).flows == FLOWS


def test_what_is_left_out_is_counted(tmp_path):
    more = "W3,Cut,2031-05-13 08:00,5\n,Cut,2031-05-13 08:00,5\nW2,Coat,NULL,8\nW4,Scrap,2031-05-13 08:00,1\n"
    read = Export(
        tmp_path, '[[table]]\nis = "event_log"\nfile = "mes.csv"\nskip_rows = ["Scrap"]', mes=LOG + more
    )
    assert read.flows == FLOWS
    (coverage,) = read.diagnostics.coverages
    assert (coverage.total, coverage.used) == (10, 6)
    assert len(coverage.omissions) == 4
    assert "orders that stay in one department, such as 'W3'" in [each.reason for each in coverage.omissions]
    assert "cell A9" in read.warnings["log-rows-blank"]


def test_orders_and_operations_that_lack_each_other_are_named(tmp_path):
    read = Export(tmp_path, operations=OPERATIONS + "5,10,Cut\n5,20,Coat\n", orders=ORDERS + "9,Post,62\n")
    assert read.flows == FLOWS
    assert "62% of all units" in read.warnings["orders-left-out"]
    assert "'5'" in read.warnings["orders-without-quantity"]
    assert read.diagnostics.part_loads["Weld", "Ship"] == {"Gate": 30, "Rail": 8}


def test_two_operations_with_one_number_share_the_step(tmp_path):
    read = Export(tmp_path, operations=OPERATIONS + "7,10,Bend\n", orders=ORDERS)
    assert read.flows == {"Cut>Weld": 15, "Bend>Weld": 15, "Weld>Ship": 38}
    assert "steps-shared-equally" in read.warnings


def test_routings_with_a_batch_size_or_a_due_date_stay_routings(tmp_path):
    routings = "Job,Op,Machine,Batch,Date,Qty\nA,1,Cut,5,2031-05-01,30\nA,2,Weld,10,2031-05-01,30\n"
    assert [routing.part for routing in Export(tmp_path, steps=routings).instance.routings] == ["A"]


REFUSED = {
    "name-unknown": ({"mes": LOG.replace("W2,Weld", "W2,Wled")}, "mes.csv, cell B5"),
    "time-invalid": ({"mes": LOG.replace("14:30", "14:70")}, "cell C3: '2031-05-13 14:70'"),
    "not-a-number": ({"mes": LOG.replace("14:30,30", "14:30,many")}, "cell D3"),
    "date-order-open": (
        {"mes": HEADER + "W1,Cut,01/02/2031 08:00,3\nW1,Weld,02/01/2031 08:00,3\n"},
        "cell C2",
    ),
    "bookings-tied": ({"mes": LOG.replace("2031-05-13 14:30", "2031-05-14 06:00")}, "1 of 3 moves"),
    "log-overlaps": ({"mes": LOG, "flows": "from,to,amount\nCut,Weld,30\n"}, "Cut to Weld"),
    "log-without-periods": ({"mes": LOG, "periods": "name\nSpring\nAutumn\n"}, "2 periods"),
    "step-number-missing": ({"operations": OPERATIONS.replace("7,20", "7,"), "orders": ORDERS}, "cell B4"),
    "order-repeated": ({"operations": OPERATIONS, "orders": ORDERS + "7,Gate,1\n"}, "cell A4"),
    "orders-not-found": ({"operations": OPERATIONS, "orders": "WorkOrder,Qty\nA7,30\n"}, "'7' and '8'"),
    "routings-may-be-a-log": ({"mes": LOG.replace("Order", "Material")}, "cell C1"),
    "quantity-units-differ": (
        {"trips": "From,To,Date,Qty,UoM\nCut,Weld,2031-05-13 08:00,3,PAL\nCut,Weld,2031-05-13 09:00,9,KG\n"},
        "'PAL' and 'KG'",
    ),
}


@pytest.mark.parametrize("code", REFUSED)
def test_a_fault_is_refused_with_its_cause(tmp_path, code):
    tables, detail = REFUSED[code]
    assert detail in Export(tmp_path, **tables).errors[code]


def test_the_rows_may_give_the_order_where_the_times_are_damaged(tmp_path):
    log = "Case ID,Resource,Start Timestamp\n1,Cut,31:00.0\n1,Weld,05:00.0\n2,Cut,44:00.0\n2,Weld,12:00.0\n"
    assert "rows_in_order" in Export(tmp_path, mes=log).errors["time-invalid"]
    assert Export(tmp_path, IN_ORDER, mes=log).flows == {"Cut>Weld": 2}


def test_times_of_day_alone_order_the_bookings_only_if_a_map_says_so(tmp_path):
    log = "Job,Machine,Start,Qty\n1,Weld,9:00,3\n1,Cut,8:00,3\n"
    assert "routings-may-be-a-log" in Export(tmp_path, mes=log).errors
    one_day = '[[table]]\nis = "event_log"\ncolumns = { Start = "clock" }'
    assert Export(tmp_path, one_day, mes=log).flows == {"Cut>Weld": 3}


def test_moves_without_dates_are_told_how_to_be_read(tmp_path):
    moves = "From,To,Priority\nCut,Weld,high\nCut,Weld,low\n"
    read = Export(tmp_path, agv=moves)
    assert 'is = "move_log"' in " ".join((read.errors | read.warnings).values())
    assert Export(tmp_path, '[[table]]\nfile = "agv.csv"\nis = "move_log"', agv=moves).flows == {
        "Cut>Weld": 2
    }


def test_a_timestamp_is_no_amount(tmp_path):
    moves = "from,to,timestamp\nCut,Weld,1900000000\nCut,Weld,1900000060\n"
    assert Export(tmp_path, wms=moves).flows == {"Cut>Weld": 2}


@pytest.fixture
def all_files_are_long(monkeypatch):
    monkeypatch.setattr(long_csv, "MAX_SHORT_BYTES", 1000)


def random_log(seed, order_count):
    """The rows in a random order, and the loads by month and pair."""
    draw = random.Random(seed)
    rows = []
    expected = {month: Counter() for month in ("2031-01", "2031-02", "2031-03")}
    for order in range(order_count):
        quantity = draw.randint(1, 50)
        minutes = sorted(draw.sample(range(90 * 24 * 60), draw.randint(1, 6)))
        times = [datetime.datetime(2031, 1, 1) + datetime.timedelta(minutes=minute) for minute in minutes]
        visits = [(draw.choice(["Cut", "Bend", "Weld", "Coat", "Ship"]), time) for time in times]
        rows += [f"W{order},{machine},{time},{quantity}\n" for machine, time in visits]
        for (source, _), (target, time) in itertools.pairwise(visits):
            if source != target:
                expected[f"{time:%Y-%m}"][f"{source}>{target}"] += quantity
    draw.shuffle(rows)
    return HEADER + "".join(rows), expected


@pytest.mark.parametrize(("seed", "order_count"), [(1, 60), (2, 60), (3, 300), (4, 4000)])
def test_a_random_log_gives_the_moves_of_each_month(tmp_path, all_files_are_long, seed, order_count):
    log, expected = random_log(seed, order_count)
    assert Export(tmp_path, 'periods = "month"', mes=log).flows_by_period == expected


def test_a_long_log_reports_its_progress_and_names_a_late_cell(tmp_path, all_files_are_long, caplog):
    log, _ = random_log(5, 3000)
    with caplog.at_level(logging.INFO, "flexbay_client.progress"):
        errors = Export(tmp_path, mes=log + "W1,Lathe,2031-04-01 08:00,1\n").errors
    row_count = log.count("\n") + 1
    assert f"cell B{row_count}: There is no department named 'Lathe'" in errors["name-unknown"]
    assert any(f"8,000 of {row_count:,} rows" in message for message in caplog.messages)
    with pytest.raises(InputError, match=f"cell E{row_count}: The row is longer"):
        Export(tmp_path, mes=log + "W1,Cut,2031-04-01 08:00,1,5\n")


def test_a_log_beyond_the_limit_is_refused(tmp_path, all_files_are_long, monkeypatch):
    monkeypatch.setattr(encoding, "MAX_LOG_ROWS", 500)
    with pytest.raises(InputError, match="but the limit is 500"):
        Export(tmp_path, mes=random_log(6, 300)[0])


def test_a_long_file_that_is_no_log_is_read_to_its_end(tmp_path, all_files_are_long, monkeypatch):
    flows = "from,to,amount\n" + "Cut,Bend,0.5\n" * 7000 + "Bend,Ship,4\n"
    assert Export(tmp_path, flows=flows).flows == approx({"Cut>Bend": 3500, "Bend>Ship": 4})
    monkeypatch.setattr(long_csv, "MAX_CSV_BYTES", 5000)
    with pytest.raises(InputError, match="table-too-large"):
        Export(tmp_path, flows=flows)
