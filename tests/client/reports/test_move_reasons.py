"""Which moves only work together, and what is lost without them."""

from pathlib import Path

import grpc
from pytest import approx

from flexbay.v1 import Solution
from flexbay_client import Client
from flexbay_client.cli.summary import write_outputs
from flexbay_client.errors import ServerError
from flexbay_client.reports.moves.move_groups import MoveKey, layout_without, move_groups
from flexbay_client.reports.moves.move_reasons import move_reasons
from flexbay_client.reports.outputs import content_of
from tests.support.calls import evaluate
from tests.support.halls import drawing, hall, placements, rectangle, square
from tests.support.plants import flows, layout, three_rooms


def row(**positions):
    return {name: (x, 0, 1, 1) for name, x in positions.items()}


def planned(today, *floors, triples=(), **fields):
    """A move costs 5, and 1 for each unit of length."""
    instance = hall(
        30,
        1,
        {name: square(1) for name in today},
        current_layout=placements(**today),
        periods=[{"flows": flows(*triples)}] * len(floors),
        **fields,
    )
    return instance, evaluate(instance, drawing(*floors))


def swap_and_chain():
    """a and b swap. d takes the place of c."""
    today = row(hub=0, a=10, b=2, c=4, d=20)
    after = row(hub=0, a=2, b=10, c=6, d=4)
    return planned(today, after, triples=[("hub", "a", 10), ("hub", "b", 1), ("d", "hub", 3)])


def test_a_swap_is_one_group_and_a_chain_is_left_out_from_its_start(client):
    swap, freeing, following = move_reasons(*swap_and_chain(), client.evaluate)
    assert swap.group.departments == ["a", "b"]
    assert swap.group.cost == 26
    assert swap.loss == approx(80 - 8 - 26)
    assert swap.shorter_flows == [("hub", "a", 10, 10, 2)]
    assert following.group.departments == ["d"]
    assert following.loss == approx(48 - 21)
    assert freeing.group.departments == ["c"]
    assert freeing.needed_by == [3]
    assert freeing.loss == approx(48 - 21 - 7)


def test_a_move_is_needed_by_one_that_takes_its_place_later(client):
    floors = row(hub=0, a=2, b=20), row(hub=0, a=2, b=10)
    plan = planned(row(hub=0, a=10, b=20), *floors, triples=[("hub", "a", 2), ("hub", "b", 2)])
    first, second = move_reasons(*plan, client.evaluate)
    assert first.needed_by == [2]
    assert first.loss == approx(2 * 16 - 13 + 20 - 15)
    assert second.loss == approx(20 - 15)


def test_a_department_stays_only_until_its_next_move(client):
    plan = planned(row(hub=0, a=10), row(hub=0, a=6), row(hub=0, a=2), triples=[("hub", "a", 10)])
    assert [reason.loss for reason in move_reasons(*plan, client.evaluate)] == approx([40 - 5, 40 - 9])


def test_the_clearance_and_an_adjacency_tie_moves_together():
    instance, result = planned(row(a=0, b=10), row(a=11.5, b=1.5), floor={"clearance": 1})
    assert [group.departments for group in move_groups(instance, result.solution.periods)] == [["a", "b"]]
    rule = {"kind": "RULE_KIND_ADJACENT", "department": "a", "other_department": "b"}
    instance, result = planned(row(a=0, b=1), row(a=10, b=11), rules=[rule])
    assert [group.departments for group in move_groups(instance, result.solution.periods)] == [["a", "b"]]


def test_a_move_that_a_limit_demands_names_the_limit(client):
    rule = {"kind": "RULE_KIND_TOUCH_WALL", "department": "a", "wall": "WALL_RIGHT", "name": "fumes"}
    (reason,) = move_reasons(*planned(row(a=0), row(a=29), rules=[rule]), client.evaluate)
    assert reason.loss is None
    assert "fumes" in reason.broken_limit


def test_a_plan_in_bays_is_evaluated_as_rectangles(client):
    instance = three_rooms()
    instance.periods.add(flows=flows(("a", "c", 1)))
    result = evaluate(instance, layout("ab|c", "ba|c"))
    (reason,) = move_reasons(instance, result, client.evaluate)
    unmoved = evaluate(instance, layout("ab|c", "ab|c"))
    assert reason.loss == approx(unmoved.solution.cost.total - result.solution.cost.total)


def test_the_page_has_the_losses_only_if_they_were_evaluated(client, tmp_path):
    plan = swap_and_chain()
    write_outputs(*plan, [tmp_path / "plan.html"], client=client)
    assert "<td>46.00</td>" in (tmp_path / "plan.html").read_text()
    page = content_of(Path("plan.html"), *plan)
    assert "Lost if left out" not in page
    assert "hub → a: 10 to 2" in page


def test_the_report_is_written_although_the_server_has_gone(client, tmp_path, monkeypatch, capsys):
    def fail(*_arguments, **_keywords):
        raise ServerError(grpc.StatusCode.UNAVAILABLE, "The server has gone.")

    monkeypatch.setattr(Client, "evaluate", fail)
    write_outputs(*swap_and_chain(), [tmp_path / "plan.html"], client=client)
    assert "What each move brings" in (tmp_path / "plan.html").read_text()
    assert "does not say what is lost" in capsys.readouterr().err


def test_a_new_aisle_is_left_out_with_the_move_that_makes_way_for_it():
    instance = hall(10, 4, {"a": {"width": 2, "height": 2}}, current_layout=placements(a=(0, 0, 2, 2)))
    in_the_way, elsewhere = rectangle(0, 0, 1, 4), rectangle(4, 0, 1, 4)
    solution = Solution(
        layout={"aisles": [in_the_way, elsewhere]},
        periods=[{"placements": placements(a=(5, 0, 2, 2)), "moves": [{"department": "a"}]}],
    )
    assert [aisle.x for aisle in layout_without(instance, solution, []).aisles] == [0, 4]
    assert [aisle.x for aisle in layout_without(instance, solution, [MoveKey(0, "a")]).aisles] == [4]
