"""The worked examples in the statistics' docstrings."""

import doctest
import importlib
import inspect
import pkgutil

import pytest

import bycatch.stats

MODULES = [module.name for module in pkgutil.walk_packages(bycatch.stats.__path__, "bycatch.stats.")]
MODULES += [
    "bycatch.inputs.values.positions",
    *(f"bycatch.estimators{end}" for end in ("", ".design", ".models")),
]


@pytest.mark.filterwarnings("ignore::bycatch.estimators.BycatchWarning")
@pytest.mark.parametrize("name", MODULES)
def test_the_examples_give_what_they_show(name):
    module = importlib.import_module(name)
    failed, attempted = doctest.testmod(module)
    assert not failed
    assert attempted == inspect.getsource(module).count(">>> ")
