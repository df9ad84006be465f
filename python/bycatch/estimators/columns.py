"""Which column of a frame has each role, such as the year, the effort or the trip."""

import re
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

import pandas as pd

from bycatch.estimators.arguments import refuse_unknown
from bycatch.estimators.errors import InvalidInput
from bycatch.findings import Finding
from bycatch.study.schema import Study
from bycatch.study.tables import Fleet, Hauls

# A column's name for each role, a number that holds for every row, or None for a role that is left out.
Roles = dict[str, Any]

AXES = {"latitude": "north", "y": "north", "longitude": "east", "x": "east"}
# For each frame: the roles that it must have, those that it has if a column is so named, and any others.
_ROLES = {
    "hauls": (["year", "effort"], ["trip", "vessel", "date"], ["weight"]),
    "logbook": (["year", "effort"], ["effort_se", "date"], ["hauls", "vessel"]),
    "grid": (["area"], [], []),
}
# A covariate with no more whole values than the months of a year may be a factor's codes.
MOST_CODES = 12


def roles_of(name: str, frame: pd.DataFrame, given: Roles, of_hauls: Roles, is_spatial: bool) -> Roles:
    """A logbook or grid has the hauls' names for its columns, unless others are `given`."""
    needed, optional, others = _ROLES[name]
    known = {*needed, *optional, *others, *AXES}
    for role, column in given.items():
        if role not in known:
            refuse_unknown(role, known, {*Hauls.model_fields, *Fleet.model_fields})
        is_number = role in ("area", "hauls") and isinstance(column, Real)
        if not (isinstance(column, str) or is_number or (column is None and role not in ("year", "area"))):
            raise InvalidInput(f"`{role}` must be the name of a column of the {name}, as text.")
    if name == "logbook" and of_hauls["effort"] and given.get("effort", "") is None:
        raise InvalidInput(
            f"The rates are per unit of `{of_hauls['effort']}`, so a row of the logbook cannot count 1. "
            "Name its effort in that unit, or give `effort=None` to `fit` too, for rates per haul."
        )
    if name == "logbook" and of_hauls["effort"] is None and "effort" not in given:
        raise InvalidInput(
            "The rates are per haul, so name the logbook's number of hauls as `effort=COLUMN`. If each of "
            "its rows is one haul, give `effort=None`."
        )
    if is_spatial or name == "grid":
        named = {*given, *of_hauls}
        is_projected = {"x", "y"} & named or ("x" in frame and "latitude" not in {*frame, *named})
        needed = [*needed, *(("x", "y") if is_projected else ("latitude", "longitude"))]
    roles = {role: of_hauls.get(role, role) for role in needed}
    roles |= {role: each for role in optional for each in (role, of_hauls.get(role)) if each in frame}
    return roles | {role: column for role, column in given.items() if role in needed or role not in AXES}


def as_table(name: str, roles: Roles) -> dict[str, Any]:
    """The frame's entry in a study."""
    position = {role: column for role, column in roles.items() if role in AXES}
    others = {role: column for role, column in roles.items() if role not in AXES}
    return others | {"file": name, "position": position or None}


def doubtful_columns(study: Study, hauls: pd.DataFrame, roles: Roles) -> Iterator[Finding]:
    """A study states what each column is. Here its name and type decide, and they can mislead."""

    def warning(check: str, column: str, message: str) -> Finding:
        return Finding("warning", check, message, "hauls", column=column)

    for column in hauls.columns if "trip" not in roles else ():
        if re.search("(?<!s)trip(?!le)", column, re.IGNORECASE):
            message = (
                "The hauls are taken to be independent, so the intervals are too narrow if this column names "
                f"trips. If it does, give `trip={column!r}`, and otherwise `trip=None`."
            )
            yield warning("unnamed_trips", column, message)
    for column in hauls.columns if roles.get("trip") and "vessel" not in roles else ():
        is_vessel = re.search("vessel|boat|ship", column, re.IGNORECASE)
        if is_vessel and hauls.groupby([roles["year"], roles["trip"]])[column].nunique().max() > 1:
            message = (
                "Some trips have several values of it. If each vessel numbers its own trips, those of one "
                f"number are taken for one trip: give `vessel={column!r}`. Otherwise give `vessel=None`."
            )
            yield warning("unnamed_vessels", column, message)
    for column in study.covariates:
        values = pd.to_numeric(hauls[column]).unique()
        if 2 < len(values) <= MOST_CODES and (values % 1 == 0).all():
            message = (
                f"It has only {len(values)} whole values, and is fitted as a number. If they are codes of "
                "levels, make it a factor in every frame, with `astype('category')`."
            )
            yield warning("covariate_of_codes", column, message)
    for column in study.factors:
        values = pd.to_numeric(hauls[column].astype(str).unique(), errors="coerce")
        if hauls[column].dtype.name != "category" and (values % 1 > 0).sum() > MOST_CODES:
            message = (
                f"It is fitted as a factor of {len(values):,} levels, but holds measurements. For a slope, "
                "name it in `terms` alone, and convert it with `pd.to_numeric`."
            )
            yield warning("factor_of_measurements", column, message)


def headers(columns: Mapping[str, Roles]) -> dict[tuple[str, str], str]:
    """The user's name for each field of each input, as `Inputs` takes them."""
    found: dict[tuple[str, str], str] = {}
    for name, roles in columns.items():
        position = ", ".join(sorted(column for role, column in roles.items() if role in AXES))
        found |= {
            (input_of(name), role): str(each) for role, each in (roles | {"position": position}).items()
        }
    return found


def input_of(name: str) -> str:
    """A study's name for a frame."""
    return "fleet" if name == "logbook" else name
