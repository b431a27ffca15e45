import pytest

from flexbay.v1 import Distance
from flexbay_client import InputError
from flexbay_client.files.instance_writer import write_instance
from tests.client.spur_hall import spur_hall
from tests.support.tables import read


@pytest.mark.parametrize("form", ["plant.xlsx", "plant.ods", "plant"])
@pytest.mark.parametrize("limit", [None, 0, 5])
def test_the_fields_of_doors_go_round(tmp_path, form, limit):
    instance = spur_hall(max_new_aisles=limit, door_width=1.5)
    write_instance(tmp_path / form, instance)
    assert read(tmp_path / form) == (instance, [], [])


@pytest.fixture
def tables(tmp_path):
    folder = tmp_path / "plant"
    folder.mkdir()
    (folder / "departments.csv").write_text("name,area\nSaw,100\nMill,100\n")
    (folder / "flows.csv").write_text("from,to,amount\nSaw,Mill,4\n")
    return folder


def test_a_planners_headers_are_understood(tables):
    (tables / "floor.csv").write_text(
        "Width (m),Height (m),Distance,Aisle width (m),Door width (m),Aisle cost,Max new aisles\n"
        "30,20,Doors,3,2,40,0\n"
    )
    instance, errors, warnings = read(tables)
    assert errors == warnings == []
    floor = instance.floor
    assert floor.distance == Distance.DISTANCE_DOORS
    assert (floor.width, floor.aisle_width, floor.door_width, floor.aisle_cost) == (30, 3, 2, 40)
    assert floor.HasField("max_new_aisles")


def test_a_map_gives_doors_and_the_proposed_hall_has_room_for_aisles(tables, tmp_path):
    without_aisles = read(tables)[0].floor
    (tmp_path / "map.toml").write_text("aisles = 3")
    floor = read(tables, tmp_path / "map.toml")[0].floor
    assert (floor.distance, floor.aisle_width) == (Distance.DISTANCE_DOORS, 3)
    assert floor.width * floor.height >= without_aisles.width * without_aisles.height + 3 * 15


@pytest.mark.parametrize(
    ("text", "cause"),
    [("aisles = 0", "must be above 0"), ('aisles = 3\ndistance = "aisles"', "Remove one of the two")],
)
def test_a_maps_aisles_are_checked(tables, tmp_path, text, cause):
    (tmp_path / "map.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        read(tables, tmp_path / "map.toml")
