"""Runs the input checks on data frames, as the library does."""

import pandas as pd

from bycatch.checks.inputs import Inputs, check_inputs
from bycatch.study.schema import Study


def inputs_of(keys, species=("ray",), **frames):
    """Each frame has the study's names for its factors and covariates, and `x` and `y` for a position."""
    position = {"position": {"x": "x", "y": "y"}}
    tables = {
        name: {"file": f"{name}.csv", **({"area": "area"} if name == "grid" else {"year": "year"})}
        | {field: field for field in ("effort", "vessel") if field in frame and name != "grid"}
        | (position if "x" in frame else {})
        for name, frame in frames.items()
    }
    study = Study.model_validate({"catch": {"columns": {each: each for each in species}}, **tables, **keys})
    fields = {"y": "north", "x": "east"}
    for kind, names in (("factor", study.factors), ("covariate", study.covariates)):
        fields |= {name: f"{kind}_{at}" for at, name in enumerate(names, start=1)}
    rows = {
        name: frame.rename(columns=fields).assign(
            file=f"{name}.csv",
            row=range(2, len(frame) + 2),
            fingerprint=pd.util.hash_pandas_object(frame, index=False),
        )
        for name, frame in frames.items()
    }
    return study, Inputs(
        study, rows, frames["hauls"][list(species)], {(name, "position"): "x, y" for name in frames}
    )


def found(check, keys, species=("ray",), **frames):
    findings = check_inputs(*inputs_of(keys, species, **frames)).findings
    return [each for each in findings if check in (None, each.check)]
