import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexbay_client.studies.generator import PRESETS, Shape, generate
from tests.support.audit import audit
from tests.support.calls import evaluate


@given(
    shape=st.builds(
        Shape, st.integers(1, 40), st.integers(1, 4), st.integers(0, 8), devices=st.integers(0, 6)
    ),
    seed=st.integers(0, 1000),
)
def test_every_plant_is_feasible_and_follows_its_seed(shape, seed):
    instance, witness = generate(shape, seed)
    audit(instance, evaluate(instance, witness, "fast").solution)
    assert generate(shape, seed)[0] == instance


@pytest.mark.parametrize("name", PRESETS)
def test_presets_have_the_papers_means(name):
    instance, witness = generate(PRESETS[name], 0)
    assert evaluate(instance, witness, "fast").HasField("solution")
    means = [
        statistics.fmean(getattr(department, field)[0] for department in instance.departments)
        for field in ("area", "max_aspect_ratio")
    ]
    assert means == pytest.approx([PRESETS[name].mean_area, PRESETS[name].mean_aspect_ratio], rel=0.08)


def test_presets_follow_table_3():
    assert len(PRESETS) == 22
    assert PRESETS["P1"] == Shape(10, 2, 3, 4, 12)
    assert PRESETS["P15"] == Shape(16, 4, 5, 7.75, 7.5)
