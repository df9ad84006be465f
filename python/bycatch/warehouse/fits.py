"""Hands SQL's sums to a method, and its results back to SQL."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.fitting import Fitted, Run, Tables
from bycatch.study.schema import Study
from bycatch.warehouse.kept_fits import fit_or_reuse, of_analyses
from bycatch.warehouse.results import stack, study_in
from bycatch.workers import in_workers


@dataclass(frozen=True)
class SqlTables:
    """Each is read when it is asked for, and only by the thread that has the database."""

    relations: Mapping[str, DuckDBPyRelation]

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.relations[table].df()

    def read(self, table: str, columns: Sequence[str]) -> pd.DataFrame:
        return self.relations[table].select(*columns).df()

    def only(self, analyses: Collection[str]) -> Self:
        return type(self)(
            {
                name: of_analyses(rows, list(analyses)) if "analysis" in rows.columns else rows
                for name, rows in self.relations.items()
            }
        )


def fit_family(
    session: DuckDBPyConnection,
    study_file: DuckDBPyRelation,
    family: str,
    fit: Callable[[Study, Tables, Run], Fitted],
    columns: Mapping[str, str],
    **tables: DuckDBPyRelation,
) -> DuckDBPyRelation:
    """The stacked results of one package under `methods`. `fit` gets only the analyses that are not kept."""
    study = study_in(study_file)

    def fit_some(names: list[str]) -> DuckDBPyRelation:
        if not (study and names):
            return stack(session, columns, {})
        fitted = fit(study.only(names), SqlTables(tables).only(names), in_workers)
        return stack(session, columns, fitted.results, fitted.findings)

    return fit_or_reuse(session, study, family, tables.values(), fit_some)
