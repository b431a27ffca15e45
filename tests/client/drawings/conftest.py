import pytest

from flexbay_client.files.instances import map_with_options, read_as_far_as_possible
from tests.support.drawings import TODAY, Sketch


@pytest.fixture
def read(tmp_path):
    def reading(sketch, told="", areas="area", factor=1):
        rows = "".join(
            f"{name},{rect[2] * rect[3] * factor},{index + 101}\n"
            for index, (name, rect) in enumerate(TODAY.items())
        )
        (tmp_path / "departments.csv").write_text(f"name,{areas},code\n{rows}")
        (tmp_path / "flows.csv").write_text("from,to,amount\nGoods in,Sawing,5\nDispatch,east gate,7\n")
        (tmp_path / "map.toml").write_text(told)
        path = sketch.save(tmp_path / "hall.dxf") if isinstance(sketch, Sketch) else sketch
        return read_as_far_as_possible(
            [*tmp_path.glob("*.csv"), path], map_with_options(tmp_path / "map.toml", None, None)
        )

    return reading
