"""The examples in the docstrings of the released readers."""

import doctest
import importlib

import pytest


@pytest.mark.parametrize("name", ["bycatch.study.load"])
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted
    assert not failed
