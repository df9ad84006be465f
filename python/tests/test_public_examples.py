"""The examples in the docstrings of the released readers."""

import doctest
import importlib

import pytest


@pytest.mark.parametrize("name", ["study.load", "inputs.table", "inputs.types", "inputs.formats.files"])
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(f"bycatch.{name}"))
    assert attempted
    assert not failed
