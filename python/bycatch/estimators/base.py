"""What every estimator does: read the frames, check them, fit, and check the figures."""

import copy
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from importlib import import_module
from typing import Any, ClassVar, Self

import pandas as pd

from bycatch.checks.figures.check import check_figures
from bycatch.checks.inputs import Inputs, check_inputs
from bycatch.estimators.arguments import analysis_keys, as_study, refuse_unknown, variables
from bycatch.estimators.errors import InvalidInput, findings_frame, raise_errors, summary
from bycatch.estimators.marts import marts_of
from bycatch.estimators.reading import AXES, read_frames
from bycatch.estimators.sums import FrameTables
from bycatch.findings import BycatchWarning, Finding, suggest
from bycatch.fitting import Fitted, Run, Tables
from bycatch.frames import plain_frame
from bycatch.study.analysis_base import HaulAnalysis
from bycatch.study.base import as_list
from bycatch.study.names import Names
from bycatch.study.schema import Study
from bycatch.study.tables import Fleet, Hauls

_ROLES = {
    "hauls": {"year", "effort", "trip", "vessel", "weight", *AXES},
    "logbook": {"year", "effort", "effort_se", "hauls", "vessel", *AXES},
    "grid": {"area", *AXES},
}


class Estimator:
    """After `fit`, it gives a build's marts by name, as `fit["figure_checks"]`, and `list(fit)` names them.

    These, and `findings`, are those of the latest `predict`. Before that, they come from the hauls alone.
    """

    _method: ClassVar[str]
    _keys: ClassVar[type[HaulAnalysis]]

    def __init__(self, **keys: Any) -> None:
        self._arguments = analysis_keys(self._keys, self._method, keys)
        self._analysis = self._keys.model_validate(self._arguments)
        self._frames: dict[str, pd.DataFrame] = {}
        self._columns: dict[str, dict[str, Any]] = {}
        self._latest: dict[str, pd.DataFrame] | None = None

    def fit(
        self, hauls: pd.DataFrame, catch: str | Sequence[str] | Mapping[str, str], **columns: Any
    ) -> Self:
        """Take the observed hauls, and check them.

        A logbook or grid shapes a model's years and mesh, so the fitting itself waits until a result is asked for.

        Parameters
        ----------
        hauls : pandas.DataFrame
            One row for each observed haul, with or without catch. Text and categories are factors, and so is
            any column in `strata`, `where`, `random` or `space_by`. Other numbers are covariates.
        catch : str, list of str, or dict of str to str
            The column of each species' catch. A dict gives each species a name of its own.
        year, effort : str, optional
            Their columns, where they have other names. With `effort=None`, each haul counts 1.
        trip, vessel : str, optional
            The same, and used only if the hauls have them. Give None to leave one out.
        latitude, longitude : str, optional
            The same, for a spatial model. Or name `x` and `y`, which are in km on a projection.
        weight : str, optional
            The column that says how many of the fleet's hauls each stands for. Only `Ratio` takes it.

        Returns
        -------
        The fitted estimator. Fitting this one again does not change it.

        Raises
        ------
        InvalidInput
            If a column is missing, or a value is blank or impossible. No row is ever dropped.
        """
        frame = plain_frame(hauls, "hauls")
        names = catch if isinstance(catch, Mapping) else {name: name for name in as_list(catch)}
        fitted = copy.copy(self)
        fitted._species, fitted._frames, fitted._latest = dict(names), {"hauls": frame}, None
        optional = [role for role in ("trip", "vessel") if role in frame]
        defaults = {role: role for role in ("year", "effort", *optional)}
        if "trip" not in {*frame, *columns} and (
            likely := [name for name in frame if "trip" in name.lower()]
        ):
            raise InvalidInput(
                f"The hauls have no column `trip`, but have `{likely[0]}`. Hauls of one trip are alike, and intervals "
                f"that ignore this are too narrow. Give `trip={likely[0]!r}` if it names trips, or else `trip=None`."
            )
        fitted._columns = {"hauls": self._roles("hauls", frame, defaults, columns)}
        read_frames(fitted._study(fitted._columns), fitted._frames, fitted._columns)
        vars(self).update(vars(fitted))
        return fitted

    @property
    def findings(self) -> pd.DataFrame:
        """The warnings and notes, with the columns of a build's `findings.csv`.

        `row` counts as a spreadsheet does, from 2, and so do the messages. `label` is that row's in the frame's
        index.
        """
        return self["data_findings"]

    def __getitem__(self, mart: str) -> pd.DataFrame:
        if mart not in (marts := list(self)):
            raise KeyError(
                f"There is no {mart!r}. There is {', '.join(marts)}, and `predict` gives the totals."
            )
        return (self._latest or {})[mart].copy()

    def __iter__(self) -> Iterator[str]:
        return iter(self._latest or self._run())

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in self._arguments.items() if key != "method")
        return f"{type(self).__name__}({', '.join(given)})"

    def _roles(
        self, name: str, frame: pd.DataFrame, defaults: Mapping[str, Any], given: Mapping[str, Any]
    ) -> dict:
        """The column, or the number, that gives each of a frame's roles."""
        for role in given.keys() - _ROLES[name]:
            refuse_unknown(role, _ROLES[name], {*Hauls.model_fields, *Fleet.model_fields})
        named = {**defaults, **given}
        if name == "grid" or getattr(self._analysis, "has_space", False):
            of_hauls = self._columns.get("hauls", {}) if name != "hauls" else {}
            is_projected = {"x", "y"} & {*given, *of_hauls} or (
                "x" in frame and "latitude" not in {*frame, *given, *of_hauls}
            )
            axes = ("x", "y") if is_projected else ("latitude", "longitude")
            named |= {axis: given.get(axis) or of_hauls.get(axis, axis) for axis in axes}
        else:
            named = {role: column for role, column in named.items() if role not in AXES}
        if "effort" in named and named["effort"] is None:
            named["effort"] = 1
        return {role: column for role, column in named.items() if column is not None}

    def _study(self, columns: Mapping[str, Mapping[str, Any]]) -> Study:
        content = {"catch": {"columns": self._species}, "analyses": {self._method: self._arguments}}
        for name, roles in columns.items():
            table = {
                role: each
                for role, each in roles.items()
                if role not in AXES and (role, each) != ("effort", 1)
            }
            position = {role: column for role, column in roles.items() if role in AXES}
            content["fleet" if name == "logbook" else name] = table | {
                "file": name,
                "position": position or None,
            }
        return as_study(content | variables(self._analysis, self._frames["hauls"]))

    def _fit(self, study: Study, tables: Tables, run: Run) -> Fitted:
        return import_module(f"bycatch.methods.{self._keys.package()}.fit").fit(study, tables, run)

    def _predict(
        self, mart: str, name: str, given: Any, defaults: dict[str, Any], columns: dict
    ) -> pd.DataFrame:
        self._latest = None
        if given is None:
            marts = self._run()
        else:
            frame = plain_frame(given, name)
            defaults |= {"effort_se": "effort_se"} if name == "logbook" and "effort_se" in frame else {}
            marts = self._run({name: frame}, {name: self._roles(name, frame, defaults, columns)})
        findings = marts["data_findings"]
        if len(warned := findings[findings.severity == "warning"]):
            warnings.warn(summary(warned), BycatchWarning, stacklevel=3)
        return marts[mart].copy()

    def _run(self, frames: Mapping = {}, columns: Mapping = {}) -> dict[str, pd.DataFrame]:
        if not self._frames:
            raise InvalidInput("The estimator has no hauls yet. Call `fit(hauls, catch=COLUMN)` first.")
        frames, columns = self._frames | dict(frames), self._columns | dict(columns)
        study, indexes = self._study(columns), {name: frame.index for name, frame in frames.items()}
        rows, catch, findings = read_frames(study, frames, columns)
        inputs = Inputs(study, rows, catch, _headers(columns))
        findings += _unused_rows(study, inputs)
        raise_errors(findings, indexes)
        findings += check_inputs(study, inputs).findings
        raise_errors(findings, indexes)
        tables = FrameTables(study, inputs, catch)
        fitted = self._fit(study, tables, _on_one_thread)
        findings += fitted.findings
        raise_errors(findings, indexes)
        checked = check_figures(study, tables, fitted.results, findings)
        self._latest = marts_of(study, tables, fitted.results, checked.results)
        self._latest["data_findings"] = findings_frame([*findings, *checked.findings], indexes)
        return self._latest


class BycatchEstimator(Estimator):
    def predict(self, logbook: pd.DataFrame, **columns: Any) -> pd.DataFrame:
        """Estimate the fleet's bycatch in each year of its logbook.

        Parameters
        ----------
        logbook : pandas.DataFrame
            All of the fleet's effort, the observed part too, by haul, trip or stratum. It has the hauls' factors
            and covariates, and their unit of effort.
        year, effort, latitude, longitude, x, y : str, optional
            Their columns, where they are named neither as in `fit` nor by these words. With `effort=None`, each
            row counts 1.
        effort_se : str, optional
            The column with the SE of each row's effort. One of this name is used unless None is given.
        hauls : str or float, optional
            The column, or the number, that says how many hauls a row stands for. `Ratio` then applies the finite
            population correction.

        Returns
        -------
        pandas.DataFrame
            The mart `annual_bycatch`: a row for each species and year, with `estimate`, `se`, `cv`, the 95%
            bounds `ci_lower` and `ci_upper`, the observed counts, and `doubts`. A year that has no estimate has NaN.

        Raises
        ------
        InvalidInput
            If a column is missing, or a value is blank or impossible.

        Warns
        -----
        BycatchWarning
            Once, with the first of the warnings in `findings`.
        """
        of_hauls, present = self._columns.get("hauls", {}), list(getattr(logbook, "columns", ()))
        defaults = {
            role: of_hauls[role] if of_hauls.get(role) in present else role for role in ("year", "effort")
        }
        return self._predict(
            "annual_bycatch", "logbook", pd.DataFrame() if logbook is None else logbook, defaults, columns
        )


def _on_one_thread(function: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
    """As a build's workers fit. Threads would change the last digits, and make small matrices slower."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        return list(map(function, *arguments))


def _headers(columns: Mapping[str, Mapping[str, Any]]) -> dict[tuple[str, str], str]:
    headers = {}
    for name, roles in columns.items():
        position = ", ".join(sorted(column for role, column in roles.items() if role in AXES))
        named = {**roles, "position": position}
        headers |= {("fleet" if name == "logbook" else name, role): str(each) for role, each in named.items()}
    return headers


def _unused_rows(study: Study, inputs: Inputs) -> Iterator[Finding]:
    [(analysis, keys)] = study.haul_analyses.items()
    names = [name for name in ("hauls", "fleet") if inputs.file(name)]
    for factor, wanted in keys.where.items():
        column = f"factor_{study.factor_position(factor)}"
        known = set().union(*(inputs.levels(name, column) for name in names))
        # A level that only the logbook has may be meant, so this waits until the logbook is known.
        for level in Names(study).levels(factor, wanted) if study.fleet or keys.kind == "index" else ():
            if level not in known:
                message = f"`where` names the level '{level}', which no row has. {suggest(level, known)} Correct it."
                yield Finding("error", "unknown_level", message, column=factor, value=level)
    for name in names:
        if inputs.rows(name, [analysis]).empty:
            message = "No row of it is used. Check `where` and `rate_years`."
            yield Finding(
                "error", "no_hauls" if name == "hauls" else "no_fleet_effort", message, inputs.file(name)
            )
