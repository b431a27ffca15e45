"""The report's first page."""

import io
import shutil
from importlib.metadata import version

import openpyxl
import pytest
from markupsafe import Markup
from playwright.sync_api import sync_playwright

from flexbay_client.files.instances import read_as_far_as_possible
from flexbay_client.reports.pages import decision
from flexbay_client.reports.pages.page import html_page
from flexbay_client.reports.pictures.axes import ticks
from flexbay_client.reports.workbook import result_workbook
from flexbay_client.tables.base.mapping import Map
from flexbay_client.tables.write.import_report import NOTHING_READ, ImportReport, import_report
from tests.support.calls import evaluate
from tests.support.halls import drawing, hall, placements, square
from tests.support.plants import EXAMPLE, flows
from tests.support.servers import needs

TODAY = {"a": (0, 0, 2, 2), "b": (10, 0, 2, 2)}
AFTER = TODAY | {"b": (2, 0, 2, 2)}
# Ten loads over a distance of 2 take it 20 minutes.
CART = {"name": "cart", "capacity": 1, "speed": 1, "transport_cost": [1], "purchase_cost": [7]}
# The width and the height within the margins of an A4 sheet, in pixels.
SHEET = 703, 1031


def planned(period_count=2, height=4, today=TODAY):
    """Moving b costs 5 + 8. It saves 80 in each period, and four of five carts."""
    instance = hall(
        12,
        height,
        {"a": square(2), "b": square(2)},
        devices=[CART],
        current_layout=placements(**today),
        periods=[{"flows": flows(("a", "b", 10)), "working_minutes": 20}] * period_count,
    )
    return instance, evaluate(instance, drawing(*[AFTER] * period_count))


def first_page(page):
    return Markup(page.partition('<section class="decision">')[2].partition("</section>")[0]).striptags()


def test_it_has_the_sum_the_saving_and_the_payback():
    instance, result = planned()
    assert decision.investment(instance, result.solution.periods) == (13, 0, 7)
    assert decision.spans(instance, result) == [
        ("Period 1", 20, 40, 135, 95, 95),
        ("Period 2", 0, 20, 100, 80, 175),
    ]
    text = first_page(html_page(instance, result))
    assert "Sum to approve20.00" in text
    assert "Saving in all periods175.00" in text
    assert "Paid backEnd of Period 1" in text
    assert "Distance that the loads travel20040 -80.0%" in text
    assert "Most devices at work5 × cart1 × cart" in text
    assert "The fleet of 'cart' works 100% of its time in Period 1" in text
    assert text.index("Before: today") < text.index("After: Period 1 to Period 2")


def test_without_a_current_layout_it_has_the_total_cost():
    text = first_page(html_page(*planned(today={})))
    assert "Sum to approve7.00" in text
    assert "Total cost47.00" in text
    assert "The plant has no current layout" in text
    assert "Changing nothing" not in text


def test_many_periods_share_columns():
    spans = decision.spans(*planned(13))
    assert [span.name for span in spans[::4]] == ["Period 1 to Period 3", "Period 13"]
    assert [span.saving for span in spans] == [255, 240, 240, 240, 80]


def test_it_names_the_files_and_the_version():
    reading = read_as_far_as_possible([EXAMPLE], Map())
    report = import_report(reading.instance, reading.diagnostics)
    assert f"by flexbay {version('flexbay')}, from {EXAMPLE.name}." in html_page(*planned(), report)


def test_the_changes_to_the_plant_are_listed_as_text():
    report = ImportReport(changes=["=1+1 was removed.", "<b> is no longer fixed."])
    page = html_page(*planned(), report)
    assert "See the 2 changes on the next page." in first_page(page)
    assert "<li>&lt;b&gt; is no longer fixed.</li>" in page
    summary = openpyxl.load_workbook(io.BytesIO(result_workbook(*planned(), report)))["summary"]
    assert [row[-1] for row in summary.values][-2:] == [
        "Change to the plant: =1+1 was removed.",
        "Change to the plant: <b> is no longer fixed.",
    ]


def test_no_warning_is_lost_if_the_first_page_is_full():
    instance, result = planned()
    for number in range(10):
        result.warnings.add(code=str(number), message=f"Warning number {number}.")
    shown, later = decision.notices(instance, result, NOTHING_READ)
    assert len(shown) == 6
    assert [notice.text for notice in later] == [f"Warning number {number}." for number in range(5, 10)]
    assert "Warning number 9." in html_page(instance, result)


@pytest.mark.parametrize(
    ("length", "scale", "expected"), [(80, 3, [0, 20, 40, 60, 80]), (1.2, 100, [0, 0.5, 1]), (3, 1, [0])]
)
def test_the_axes_have_round_ticks(length, scale, expected):
    assert ticks(length, scale) == expected


@needs("chromium")
def test_it_fits_one_sheet_with_a_tall_hall_long_names_and_many_warnings():
    instance, result = planned(13, height=30)
    instance.name = "A long name " * 40
    for number, period in enumerate(instance.periods):
        period.name = f"The made-up period with the number {number}"
        result.warnings.add(code=str(number), message="A long warning. " * 9)
    report = ImportReport(sources=["a-long-name-of-a-file" * 3] * 12, reservations=["2 tables are not used"])
    with sync_playwright() as playwright:
        flags = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": SHEET[0], "height": SHEET[1]})
        page.emulate_media(media="print")
        page.set_content(html_page(instance, result, report))
        assert page.locator(".decision").evaluate("section => section.scrollHeight") <= SHEET[1]
        before, after = (picture.bounding_box() for picture in page.locator(".floors svg").all())
        assert before["height"] == after["height"]
        assert before["height"] > 100
        assert before["y"] + before["height"] <= page.locator(".comparison").first.bounding_box()["y"]
