"""Bills of materials in tables, as lists of parents and as indented lists."""

import random

import pytest
from pytest import approx

from flexbay_client import read_instance
from flexbay_client.files.instance_writer import write_instance
from flexbay_client.tables.readers.parts import bill
from tests.support.bills import loads_by_pair, random_bill
from tests.support.exports import Export

ROUTINGS = (
    "part,op,work centre\nGate,10,Weld\nGate,20,Coat\nGate,30,Ship\nLeaf,10,Bend\nBar,10,Cut\nBar,20,Bend\n"
)
ORDERS = "part,quantity\nGate,10\n"
LIST = "parent,component,qty\nGate,Leaf,2\nLeaf,Bar,6\nGate,Hinge,4\n"
FLOWS = {"Weld>Coat": 10, "Coat>Ship": 10, "Bend>Weld": 20, "Cut>Bend": 120}

FORMS = {
    "parents and components": LIST,
    "joined headers": LIST.replace("parent,component,qty", "ParentItemID,ComponentItemID,QtyPerAssembly"),
    "the parent is a material": LIST.replace("parent,component,qty", "Material,Component,Component quantity"),
    "the component is an item": LIST.replace("parent,component,qty", "Assembly,Item no,Usage"),
    "numbered lines": "Material,Item,Component,Qty\nGate,0010,Leaf,2\nLeaf,0010,Bar,6\n",
    "German": "Baugruppe;Komponente;Menge\ngate;LEAF;2,0\nLeaf;Bar;6,0\n",
    "a base quantity": "parent,component,qty,base qty\nGate,Leaf,200,100\nLeaf,Bar,3,0.5\n",
    "a parent that stands once": "parent,base qty,component,qty\nGate,5,Hinge,20\n,,Leaf,10\n,,Pin,5\nLeaf,1,Bar,6\n",
    "lines that add up": LIST.replace("Leaf,Bar,6", "Leaf,Bar,2\nLeaf,Bar,4"),
    "a phantom": "parent,component,qty\nGate,Pair,1\nPair,Leaf,2\nLeaf,Bar,6\n",
    "levels": "level,item,qty\n0,Gate,\n1,Leaf,2\n2,Bar,6\n1,Hinge,4\n",
    "levels with dots": "Level,Part number,Quantity\n0,Gate,1\n.1,Leaf,2\n..2,Bar,6\n.1,Hinge,4\n",
    "an outline": "Level,Item,Qty\n1,Gate,1\n1.1,Leaf,2\n1.1.1,Bar,6\n1.2,Hinge,4\n",
    "an assembly that is used twice": "level,item,qty\n0,Gate,\n1,Leaf,1\n2,Bar,6\n1,Kit,1\n2,Leaf,1\n3,Bar,6\n",
    "an assembly that has a list of its own too": "level,item,qty\n0,Gate,\n1,Leaf,2\n2,Bar,6\n0,Leaf,\n1,Bar,6\n",
    "levels beside the product": "Material,Level,Component,Qty\nGate,1,Leaf,2\nGate,2,Bar,6\nGate,1,Hinge,4\n",
    "levels beside the parents, in any order": "parent,component,qty,level\nLeaf,Bar,6,2\n,Gate,1,0\nGate,Leaf,2,1\n",
    "two products that list one assembly": (
        "parent,level,component,qty\nGate,1,Leaf,2\nLeaf,2,Bar,6\nDoor,1,Leaf,1\nLeaf,2,Bar,6\n"
    ),
}


def export(folder, lines, map_text="", **tables):
    return Export(folder, map_text, **{"routings": ROUTINGS, "orders": ORDERS, "structure": lines} | tables)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_flows(tmp_path, form):
    read = export(tmp_path, FORMS[form])
    assert read.flows == FLOWS
    assert read.used_shares == {"units": 1, "parts": 1}


@pytest.mark.parametrize(("step", "taker"), [("20", "Coat"), ("0030", "Ship"), ("2", "Coat"), ("", "Weld")])
def test_a_step_is_the_routings_number_or_else_a_position(tmp_path, step, taker):
    flows = export(tmp_path, f"parent,component,qty,operation\nGate,Leaf,2,{step}\nLeaf,Bar,6,\n").flows
    assert flows[f"Bend>{taker}"] == 20


REFUSED = {
    "bill-unworkable": ("parent,component,qty\nGate,Leaf,2\nLeaf,Bar,6\nBar,Leaf,1\n", "'Leaf' and 'Bar'"),
    "bill-quantity-missing": (LIST.replace("Bar,6", "Bar,"), "cell C3"),
    "bill-without-quantities": ("parent,child,Faktor\nGate,Leaf,2\n", "A1:C2"),
    "bill-step-unknown": ("parent,component,qty,step\nGate,Leaf,2,25\n", "are 10, 20 and 30"),
    "bill-unrelated": ("parent,component,qty\n4711,4712,2\n", "'4711'"),
    "bill-has-versions": ("parent,alternative,component,qty\nGate,1,Leaf,2\nGate,2,Bar,9\n", "cell B1"),
    "bill-assembly-differs": ("level,item,qty\n0,Gate,\n1,Leaf,1\n2,Bar,6\n1,Leaf,2\n2,Bar,12\n", "cell B5"),
    "bill-parent-missing": ("level,item,qty\n1,Leaf,2\n2,Bar,6\n", "cell C2"),
    "bill-base-quantity-zero": ("parent,component,qty,base qty\nGate,Leaf,2,0\n", "cell D2"),
    "name-missing": ("parent,component,qty\nGate,Leaf,2\n,Bar,6\n", "cell A3"),
}


@pytest.mark.parametrize("code", REFUSED)
def test_a_fault_is_refused_at_its_cell(tmp_path, code):
    text, detail = REFUSED[code]
    assert detail in export(tmp_path, text).errors[code]


def test_a_file_with_the_name_of_a_bill_is_never_passed_over(tmp_path):
    assert "column-missing" in export(tmp_path, None, bom="Oben,Unten,Faktor\nGate,Leaf,2\n").errors
    skipping = export(tmp_path, None, bom="level,item,qty\n0,Gate,\n2,Bar,6\n")
    assert "cell A3" in skipping.errors["bill-level-invalid"]


def test_parents_and_children_that_are_no_parts_are_no_bill(tmp_path):
    read = export(tmp_path, "parent,child\nWorks,Hall 1\n")
    assert read.flows == {"Weld>Coat": 10, "Coat>Ship": 10}
    assert "tree-without-parts" in read.warnings


def test_a_bill_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(bill, "MAX_BILL_LINES", 2)
    assert "has 3 rows, but the limit is 2" in export(tmp_path, LIST).errors["bill-too-long"]


def test_a_product_needs_no_routing_of_its_own(tmp_path):
    assert export(tmp_path, LIST + "Set,Gate,2\n", orders="part,quantity\nSet,5\n").flows == FLOWS


def test_spare_parts_add_to_what_the_parents_take(tmp_path):
    read = export(tmp_path, LIST, orders=ORDERS + "Bar,7\n")
    assert read.flows == FLOWS | {"Cut>Bend": 127}
    assert "'Bar'" in read.warnings["components-have-demand"]


def test_demand_that_holds_the_bill_already_is_not_doubled(tmp_path):
    orders = ORDERS + "Leaf,20\nBar,115\n"
    read = export(tmp_path, LIST, orders=orders)
    assert read.flows["Cut>Bend"] == 115
    assert "bill-exploded-already" in read.warnings
    on_top = export(
        tmp_path, LIST, '[[table]]\nis = "bill_of_materials"\nfile = "structure.csv"', orders=orders
    )
    assert on_top.flows["Cut>Bend"] == 115 + 6 * 40


def test_components_in_other_units_need_the_size_of_a_load(tmp_path):
    bom = "parent,component,qty,unit\nGate,Leaf,2,EA\nLeaf,Bar,6,KG\nGate,Paint,1,L\n"
    assert "'EA' and 'KG'" in export(tmp_path, bom).errors["quantity-units-differ"]
    flows = export(tmp_path, bom, "per_load = { pcs = 4, kg = 30 }").flows
    assert flows == FLOWS | {"Bend>Weld": 5, "Cut>Bend": 4}


def test_a_component_on_alternative_machines_keeps_its_hand_over_and_its_name(tmp_path):
    read = export(tmp_path, LIST, routings=ROUTINGS + "Leaf,10,Cut\n")
    expected = {"Cut>Bend": 120, "Bend>Cut": 60, "Bend>Weld": 10, "Cut>Weld": 10}
    assert read.flows == {"Weld>Coat": 10, "Coat>Ship": 10} | expected
    assert read.diagnostics.part_loads["Cut", "Weld"] == {"Leaf": 10}


@pytest.mark.parametrize("seed", range(25))
def test_a_random_bill_is_written_and_read_back_whole(tmp_path, seed):
    instance = random_bill(seed)
    path = tmp_path / ("plant.xlsx" if seed % 2 else "plant")
    write_instance(path, instance)
    assert read_instance(path) == instance


@pytest.mark.parametrize("seed", range(25))
def test_a_random_bill_gives_the_same_flows_as_an_indented_list(tmp_path, seed):
    draw = random.Random(seed)
    parts = [f"P{number}" for number in range(7)]
    lines = {
        parent: [
            (part, draw.randint(1, 4)) for part in parts[index + 1 :] if draw.random() < 0.5 or not index
        ]
        for index, parent in enumerate(parts)
    }

    def indented(part, quantity, level):
        yield f"{level},{part},{quantity}\n"
        for line in lines[part]:
            yield from indented(*line, level + 1)

    routes = "".join(
        f"{part},{' > '.join(draw.sample(['Cut', 'Bend', 'Weld', 'Ship'], 2))}\n" for part in parts
    )
    tables = {"routings": "part,route\n" + routes, "orders": "part,demand\nP0,3\n"}
    rows = "".join(f"{parent},{part},{quantity}\n" for parent in parts for part, quantity in lines[parent])
    as_list = export(tmp_path, "parent,component,qty\n" + rows, **tables)
    as_tree = export(tmp_path, "level,part,qty\n" + "".join(indented("P0", 1, 0)), **tables)
    assert as_tree.errors == as_list.errors == {}
    assert loads_by_pair(as_tree.instance) == approx(loads_by_pair(as_list.instance))
