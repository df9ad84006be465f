"""Lays the results out as the marts of a build have them."""

from collections.abc import Mapping

import pandas as pd

from bycatch.estimators.sums import FrameTables
from bycatch.methods.model.columns import DIAGNOSTICS
from bycatch.study.schema import Study

# One analysis of whole species has no use for these.
_CONSTANT = ["analysis", "series_id", "disposition", "method", "replaced", "effort_left_out"]


def marts_of(
    study: Study, tables: FrameTables, fitted: Mapping[str, pd.DataFrame], checked: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    marts = {}
    if is_index := tables.keys.kind == "index":
        marts["abundance_index"] = checked["index"]
    elif study.fleet:
        marts["annual_bycatch"] = checked["annual"]
        marts["stratum_bycatch"] = _strata(study, tables, fitted.get("stratum"), checked["figure"])
    if is_index or study.fleet:
        marts["figure_checks"] = checked["figure"]
    if "cell" in fitted:
        marts["stratum_rates"] = _named(study, tables, fitted["cell"], ["rate", "rate_se"])
    marts = {name: rows.sort_values(["species", "year"], kind="stable") for name, rows in marts.items()}
    for name, (result, columns) in DIAGNOSTICS.items():
        if result in fitted:
            marts[name] = fitted[result].reindex(columns=["species", *columns.split()])
    for rows in marts.values():
        if "doubts" in rows:
            rows["doubts"] = rows.doubts.map(", ".join, na_action="ignore").astype("str")
    return {
        name: rows.drop(columns=_CONSTANT, errors="ignore").reset_index(drop=True)
        for name, rows in marts.items()
    }


def _strata(
    study: Study, tables: FrameTables, fitted: pd.DataFrame | None, figures: pd.DataFrame
) -> pd.DataFrame:
    """Every stratum of the fleet, with no estimate where it has no rate or its year is withheld."""
    keys, columns = ["series_id", "year", "stratum_id"], ["rate", "rate_se", "estimate", "se", "rate_source"]
    rows = tables["fleet_strata"].merge(tables["series"][["series_id"]], how="cross")
    rows = rows.merge(figures[["series_id", "year", "incoherence"]], how="left")
    if fitted is not None:
        rows = rows.merge(fitted[keys + columns], how="left")
    rows = rows.reindex(columns=[*keys, *columns, "fleet_effort", "incoherence"]).astype(
        {"rate_source": object}
    )
    rows.loc[rows.incoherence.notna(), columns] = [*[float("nan")] * 4, "not published"]
    rows.loc[(rows.fleet_effort == 0) & rows.estimate.isna(), ["estimate", "se"]] = 0.0
    return _named(study, tables, rows.fillna({"rate_source": "unobserved"}), ["fleet_effort", *columns])


def _named(study: Study, tables: FrameTables, rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    levels = tables.levels.rename(columns=lambda column: list(study.factors)[int(column.split("_")[1]) - 1])
    rows = rows.sort_values("stratum_id").merge(tables["series"][["series_id", "species"]])
    return pd.concat(
        [rows[["species", "year"]], levels.loc[rows.stratum_id].set_axis(rows.index), rows[columns]], axis=1
    )
