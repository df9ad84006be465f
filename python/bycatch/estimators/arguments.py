"""Makes a study of an estimator's arguments, so that they are checked as `study.yml` is."""

import re
from collections.abc import Mapping
from typing import Any, NoReturn

import pandas as pd
from pydantic import ValidationError

from bycatch.estimators.errors import InvalidInput
from bycatch.findings import suggest
from bycatch.study.analysis_base import HaulAnalysis
from bycatch.study.base import as_list
from bycatch.study.load import InvalidStudy, validate_study
from bycatch.study.schema import Study

# The keys of an analysis that need more of a study than its hauls and its logbook.
WAREHOUSE_KEYS = {"closure_by", "dispositions", "replace_years", "species", "subtotals", "unidentified_by"}
_ANY_TABLES = {"hauls": {"file": "hauls", "year": "year"}, "catch": {"columns": {"catch": "catch"}}}


def refuse_unknown(name: str, known: set[str], of_study: set[str]) -> NoReturn:
    if name in of_study:
        raise InvalidInput(
            f"`{name}` needs a whole study. Put it in a study.yml, and call "
            "`bycatch.build(study, tables={...})`, which takes data frames in place of files."
        )
    raise InvalidInput(
        f"There is no argument `{name}`. {suggest(name, known)} Use {', '.join(sorted(known))}."
    )


def analysis_keys(keys: type[HaulAnalysis], method: str, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments as `study.yml` would have them, once each has been checked by itself."""
    known = set(keys.model_fields) - WAREHOUSE_KEYS - {"method"}
    for name in arguments.keys() - known:
        if name == "clusters":
            raise InvalidInput(f"`clusters`: {keys.why_no_clusters}")
        refuse_unknown(name, known, WAREHOUSE_KEYS | set(Study.model_fields))
    given = {"method": method, **plain(arguments)}
    if isinstance(where := given.get("where"), dict):
        given["where"] = {factor: list(map(str, as_list(levels))) for factor, levels in where.items()}
    try:
        keys.model_validate(given)
    except ValidationError:
        # For the words of a build.
        as_study(_ANY_TABLES | {"analyses": {method: given}})
    return given


def variables(keys: HaulAnalysis, hauls: pd.DataFrame) -> dict[str, list[str]]:
    """The `factors` and `covariates` that the keys name, in the order in which they name them."""

    def named(*fields: str) -> list[str]:
        terms = [term for field in fields for term in getattr(keys, field, ())]
        return [name for term in terms for name in ([term] if isinstance(term, str) else term)]

    grouping, smooths = named("strata", "where", "space_by"), named("smooths")
    random = [name for name in named("random") if name not in ("trip", "vessel")]
    names = dict.fromkeys([*named("strata", "terms", "candidates"), *grouping, *random, *smooths])
    names.pop("year", None)
    numbers = hauls.select_dtypes("number")
    covariates = [
        name for name in names if name in smooths or name in numbers.columns.difference(grouping + random)
    ]
    return {"factors": [name for name in names if name not in covariates], "covariates": covariates}


def as_study(content: dict[str, Any]) -> Study:
    try:
        return validate_study(content)
    except InvalidStudy as invalid:
        message = re.sub(r"`analyses\.\w+`: |(?<=`)analyses\.\w+\.", "", str(invalid))
        message = re.sub(
            r"Add `(\w+): COLUMN` to hauls", r"Name its column, as `fit(..., \1=COLUMN)`", message
        )
        raise InvalidInput(re.sub(r"another name, with `from: .*?`", "another name", message)) from None


def plain(value: Any) -> Any:
    """Lists in place of tuples and arrays."""
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range | set):
        return list(map(plain, value))
    return value.tolist() if hasattr(value, "tolist") else value
