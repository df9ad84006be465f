"""What every estimator does: read the frames, check them, fit, and check the figures."""

import copy
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from importlib import import_module
from typing import Any, ClassVar, Self

import pandas as pd

from bycatch.checks.figures.check import check_figures
from bycatch.checks.figures.doubts import with_partial_years
from bycatch.checks.inputs import Inputs, check_inputs
from bycatch.estimators.arguments import analysis_keys, as_study, plain, variables
from bycatch.estimators.columns import Roles, as_table, doubtful_columns, headers, input_of, roles_of
from bycatch.estimators.errors import InvalidInput, findings_frame, raise_errors, summary
from bycatch.estimators.marts import marts_of
from bycatch.estimators.reading import read_frames, unused_rows
from bycatch.estimators.sums import FrameTables
from bycatch.findings import BycatchWarning
from bycatch.fitting import Fitted, Run, Tables
from bycatch.frames import plain_frame
from bycatch.study.analysis_base import HaulAnalysis
from bycatch.study.base import as_list
from bycatch.study.schema import Study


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
        self._columns: dict[str, Roles] = {}
        self._species: dict[str, str] = {}
        self._named: Roles = {}
        self._latest: dict[str, pd.DataFrame] | None = None

    def fit(
        self, hauls: pd.DataFrame, catch: str | Sequence[str] | Mapping[str, str], **columns: Any
    ) -> Self:
        """Take the observed hauls, and check them.

        A logbook or grid shapes a model's years and mesh, so the fitting waits until a result is asked for.

        Parameters
        ----------
        hauls : pandas.DataFrame
            One row for each observed haul, with or without catch. Text and categories are factors, and so is
            any column in `strata`, `where`, `random` or `space_by`. Other numbers are covariates.
        catch : str, list of str, or dict of str to str
            The column of each species' catch. A dict gives each species a name of its own.
        year, effort : str, optional
            Their columns, where they have other names. With `effort=None`, each haul counts 1.
        trip, vessel, date : str, optional
            The same, and used only if the hauls have them. Give None to leave one out. Dates serve only the
            checks, such as that for a partial year.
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
        catch, columns, fitted = plain(catch), plain(columns), copy.copy(self)
        fitted._species = catch if isinstance(catch, dict) else {name: name for name in as_list(catch)}
        fitted._frames, fitted._named, fitted._latest = {"hauls": frame}, columns, None
        fitted._columns = {
            "hauls": roles_of("hauls", frame, columns, {}, self._analysis.needs.uses_positions)
        }
        read_frames(fitted._study(fitted._columns), fitted._frames, fitted._columns)
        vars(self).update(vars(fitted))
        return fitted

    @property
    def findings(self) -> pd.DataFrame:
        """The warnings and notes, with the columns of a build's `findings.csv`.

        `row` counts from 2, as a spreadsheet does, and so do the messages. `label` is that row's label in the
        frame's index.
        """
        return self["data_findings"]

    def __getitem__(self, mart: str) -> pd.DataFrame:
        if mart not in (marts := list(self)):
            raise KeyError(
                f"There is no {mart!r}. There is {', '.join(marts)}, and `predict` gives the totals."
            )
        return (self._latest or {})[mart].copy()

    def __iter__(self) -> Iterator[str]:
        return iter(self._latest or self._run({}, {}))

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in self._arguments.items() if key != "method")
        return f"{type(self).__name__}({', '.join(given)})"

    def _study(self, columns: Mapping[str, Roles]) -> Study:
        content = {"catch": {"columns": self._species}, "analyses": {self._method: self._arguments}}
        content |= {input_of(name): as_table(name, roles) for name, roles in columns.items()}
        return as_study(content | variables(self._analysis, self._frames["hauls"]))

    def _fit(self, study: Study, tables: Tables, run: Run) -> Fitted:
        return import_module(f"bycatch.methods.{self._keys.package()}.fit").fit(study, tables, run)

    def _predict(self, mart: str, given: Mapping[str, Any], columns: Roles) -> pd.DataFrame:
        self._latest = None
        marts = self._run({name: plain_frame(frame, name) for name, frame in given.items()}, plain(columns))
        findings = marts["data_findings"]
        if len(warned := findings[findings.severity == "warning"]):
            warnings.warn(summary(warned), BycatchWarning, stacklevel=3)
        return marts[mart].copy()

    def _run(self, targets: dict[str, pd.DataFrame], named: Roles) -> dict[str, pd.DataFrame]:
        """`targets` has the logbook or the grid, if there is one, and `named` the columns given for it."""
        if not self._frames:
            raise InvalidInput("The estimator has no hauls yet. Call `fit(hauls, catch=COLUMN)` first.")
        frames, is_spatial = self._frames | targets, self._analysis.needs.uses_positions
        of_hauls = self._named | self._columns["hauls"]
        columns = self._columns | {
            name: roles_of(name, targets[name], named, of_hauls, is_spatial) for name in targets
        }
        study, indexes = self._study(columns), {name: frame.index for name, frame in frames.items()}
        rows, catch, findings = read_frames(study, frames, columns)
        inputs = Inputs(study, rows, catch, headers(columns))
        findings += [*unused_rows(study, inputs), *doubtful_columns(study, frames["hauls"], of_hauls)]
        raise_errors(findings, indexes)
        patterns = check_inputs(study, inputs)
        findings += patterns.findings
        raise_errors(findings, indexes)
        tables = FrameTables(study, inputs, catch)
        fitted = self._fit(study, tables, _on_one_thread)
        findings += fitted.findings
        raise_errors(findings, indexes)
        warned = with_partial_years(study, findings, patterns.results["partial_years"])
        checked = check_figures(study, tables, fitted.results, warned)
        self._latest = marts_of(study, tables, fitted.results, checked.results)
        self._latest["data_findings"] = findings_frame([*findings, *checked.findings], indexes)
        return self._latest


class BycatchEstimator(Estimator):
    def predict(self, logbook: pd.DataFrame, **columns: Any) -> pd.DataFrame:
        """Estimate the fleet's bycatch in each year of its logbook.

        Parameters
        ----------
        logbook : pandas.DataFrame
            All of the fleet's effort, the observed part too, by haul, trip or stratum. It has the hauls'
            factors and covariates, and their unit of effort.
        year, effort, date, latitude, longitude, x, y : str, optional
            Their columns, where they are not named as in `fit`. `effort=None` in both counts rows as hauls.
        effort_se : str, optional
            The column with the SE of each row's effort. One of this name is used unless None is given.
        hauls : str or float, optional
            The column, or the number, that says how many hauls a row stands for. `Ratio` then applies the
            finite population correction.

        Returns
        -------
        pandas.DataFrame
            The mart `annual_bycatch`: a row for each species and year, with `estimate`, `se`, `cv`, the 95%
            bounds `ci_lower` and `ci_upper`, the observed counts, and `doubts`. An unknown figure is NaN.

        Raises
        ------
        InvalidInput
            If a column is missing, or a value is blank or impossible.

        Warns
        -----
        BycatchWarning
            Once, with the first of the warnings in `findings`.
        """
        return self._predict("annual_bycatch", {"logbook": logbook}, columns)


def _on_one_thread(function: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
    """As a build's workers fit. Threads would change the last digits, and make small matrices slower."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        return list(map(function, *arguments))
