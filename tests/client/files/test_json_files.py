import json

import pytest
from google.protobuf.json_format import MessageToJson

from flexbay.v1 import Chromosome, Result
from flexbay_client import InputError, read_instance
from flexbay_client.files.json_messages import read_candidate, to_json
from tests.support.plants import layout, three_rooms


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("write", [to_json, MessageToJson])
def test_encodings_and_both_spellings(tmp_path, encoding, write):
    instance = three_rooms(name="Kaynak Atölyesi")
    (tmp_path / "a.json").write_text(write(instance), encoding=encoding)
    assert read_instance(tmp_path / "a.json") == instance


def test_every_wrong_field_is_named(tmp_path):
    data = {
        "flor": {},
        "departments": [{"name": 7, "area": 3, "min_side": [True]}],
        "periods": [{"max_bays": 1.5}],
    }
    (tmp_path / "a.json").write_text(json.dumps(data))
    with pytest.raises(InputError) as caught:
        read_instance(tmp_path / "a.json")
    assert [line.partition(".json: ")[2] for line in str(caught.value).splitlines()] == [
        "flor: This field is unknown. Did you mean 'floor'? [json-unknown-field]",
        "departments[0].name: The value must be text in quotes, not 7. [json-wrong-value]",
        "departments[0].area: The value must be a list in [ ], not 3. [json-wrong-value]",
        "departments[0].min_side[0]: The value must be a number, not true. [json-wrong-value]",
        "periods[0].max_bays: The value must be a whole number of a usual size, not 1.5. [json-wrong-value]",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{\n "name": }', "line 2, column 10: The text is not valid JSON"),
        (b"", "not valid JSON"),
        (b"[]", "one JSON object"),
        (b'{"name": "a", "name": "b"}', "'name' appears twice"),
        (b'{"name": "\xe9"}', "Save it as UTF-8"),
        (b'{"name": "\\ud800"}', "name: The value must be text"),
        (b'{"floor": {"width": 1e999}}', "floor.width: The value must be a number"),
        pytest.param(b"[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_broken_files(tmp_path, content, message):
    (tmp_path / "a.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_instance(tmp_path / "a.json")


def test_a_candidate_is_a_layout_a_chromosome_or_a_result(tmp_path):
    bays = layout("ab|c")
    genes = Chromosome(periods=[{"genes": [1, 2, 3]}])
    for written, expected in (bays, bays), (genes, genes), (Result(solution={"layout": bays}), bays):
        (tmp_path / "a.json").write_text(to_json(written))
        assert read_candidate(tmp_path / "a.json", three_rooms()) == expected
