"""What was released stays. `released.jsonl` was printed by the release itself, and only ever grows."""

import hashlib
import importlib
import json
from pathlib import Path

import pytest

from tests.interface import surface

HERE = Path(__file__).parent
RELEASED = [json.loads(line) for line in (HERE / "released.jsonl").read_text().splitlines()]


def released(part):
    return pytest.mark.parametrize(
        ("name", "was"), [pytest.param(name, was, id=name) for kind, name, was in RELEASED if kind == part]
    )


@pytest.fixture(scope="module")
def names():
    return surface.names()


@pytest.fixture(scope="module")
def tables():
    return surface.tables()


def _is_required(name, kind, default):
    return default == "required" and not kind.startswith("VAR_")


def assert_old_calls_work(was, now):
    optional = [[name, kind, "required"] for name, kind, _ in now]  # what was required may gain a default
    now = [loose if loose in was else strict for strict, loose in zip(now, optional, strict=True)]
    by_position = [argument for argument in was if argument[1] != "KEYWORD_ONLY"]
    assert now[: len(by_position)] == by_position
    assert [argument for argument in was if argument not in now] == []
    assert [argument for argument in now if argument not in was and _is_required(*argument)] == []


@released("names")
def test_a_name_keeps_its_arguments_and_members(name, was, names):
    now = names[name]
    if was["arguments"] is not None:
        assert_old_calls_work(was["arguments"], now["arguments"])
    for member, arguments in was["members"].items():
        assert member in now["members"]
        if arguments is not None:
            assert_old_calls_work(arguments, now["members"][member])


@released("names")
def test_a_name_is_importable_from_the_module_that_defined_it(name, was, names):
    name, modules = name.rpartition(".")[2], (was["module"], names[name]["module"])
    old, new = (getattr(importlib.import_module(module), name) for module in modules)
    assert old is new


@released("flags")
def test_a_flag_keeps_its_values_and_default(name, was):
    now = surface.flags()[name]
    for flag, old in was.items():
        assert (now[flag]["values"], now[flag]["default"]) == (old["values"], old["default"])
        assert set(old["choices"]) <= set(now[flag]["choices"])


@released("tables")
def test_a_table_keeps_its_labels_and_the_places_of_its_columns(name, was, tables):
    now = tables[name]
    assert (now["index"], now["rows"]) == (was["index"], was["rows"])
    assert now["columns"][: len(was["columns"])] == was["columns"]


@released("fixtures")
def test_a_saved_result_is_kept_as_it_was_written(name, was):
    assert hashlib.sha256((HERE.parent / "storage" / name).read_bytes()).hexdigest() == was
