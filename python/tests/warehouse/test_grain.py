"""Every dbt model states its grain, and keeps it, and reads only from the layers above it."""

import re
from dataclasses import replace

import pytest
from awkward_study import built_once
from building import ROOT, parsed_models
from grain import (
    SHARE_MODELS,
    SPATIAL_MODELS,
    models_off_their_grain,
    repeats_with_one_row_doubled,
)


@pytest.fixture(scope="module")
def built():
    return built_once()


def test_every_model_states_its_grain_and_keeps_it(built):
    files = {path.stem for path in (ROOT / "models").rglob("*") if path.suffix in (".sql", ".py")}
    assert set(built.models) == files
    assert models_off_their_grain(built) == []


def test_data_flows_only_down_the_layers(built):
    layers = [
        "sources",
        "staging",
        "intermediate",
        "quality",
        "estimates",
        "marts",
        "trace",
        "disclosure",
        "assessment",
        "publish",
    ]
    models = parsed_models()
    # A method's own marts are in a folder `marts` within its own.
    depth = {
        name: layers.index("marts" if "marts" in node["fqn"] else node["fqn"][1])
        for name, node in models.items()
    }
    edges = [
        (parent, name)
        for name, node in models.items()
        for parent in node["depends_on"]["nodes"]
        if parent in models
    ]
    assert len(edges) > len(models)
    assert [(parent, name) for parent, name in edges if depth[parent] > depth[name]] == []


def test_a_model_that_states_no_grain_fails(built):
    assert models_off_their_grain(replace(built, models={"int_new": ({}, "select 1")})) == ["int_new"]


def test_a_join_that_fans_out_fails_though_no_two_rows_are_alike(built):
    meta, sql = built.models["int_cells"]
    models = {
        "int_cells": (meta, f"select * replace (hauls + extra as hauls) {sql}, range(2) as two (extra)")
    }
    assert models_off_their_grain(replace(built, models=models)) == ["int_cells"]


def test_each_models_test_fails_on_one_repeated_row(built):
    counts = repeats_with_one_row_doubled(built)
    assert set(counts.values()) == {1}
    # Some checks find nothing in this study, and so have no row to repeat.
    others = {name for name in built.models if not name.startswith("check_")} - SHARE_MODELS
    others = {name for name in others if not re.search(SPATIAL_MODELS, name)}
    assert len(others & set(counts)) > 0.8 * len(others)
