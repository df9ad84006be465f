"""The rows of `annual_bycatch`: each year's total beside its hauls and its effort, by any method."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bycatch.checks.figures.doubts import Doubts, figure_keys, gravest_first
from bycatch.checks.figures.tables import FIGURE, NAMES, SERIES, YEAR, FigureTables
from bycatch.findings import Finding
from bycatch.phrases import year_ranges
from bycatch.study.remedies import recommended_fits

ESTIMATES = ["estimate", "se", "ci_lower", "ci_upper"]
_OBSERVED = {
    "hauls": "observed_hauls",
    "positive_hauls": "positive_hauls",
    "catch": "observed_catch",
    "effort": "observed_effort",
}
ANNUAL_COLUMNS = [
    *(*NAMES, "year", "estimate", "se", "cv", "ci_lower", "ci_upper", *_OBSERVED.values()),
    *("fleet_effort", "effort_share_estimated", "method", "replaced", "effort_left_out", "doubts"),
]


def fitted_years(
    inputs: FigureTables, observed: pd.DataFrame, strata: pd.DataFrame, withheld: pd.DataFrame
) -> pd.DataFrame:
    """A row for each series and year of the fleet. Effort that has no rate gives no estimate, not a zero."""
    efforts = _efforts(inputs["fleet_strata"], YEAR).join(inputs["fleet_years"].set_index(YEAR), how="outer")
    estimated = _efforts(strata, FIGURE).add_prefix("estimated_")
    returned = inputs["annual"].set_index(FIGURE).join(estimated, how="outer")
    years = (
        inputs["series"]
        .merge(efforts.reset_index())
        .join(returned[~returned.index.isin(pd.MultiIndex.from_frame(withheld))], on=FIGURE)
        .fillna({"estimated_fished_strata": 0, "effort_left_out": 0})
    )
    share = (years.estimated_fleet_effort / years.fleet_effort).fillna(0)
    years["effort_share_estimated"] = share.mask(years.estimated_fished_strata == years.fished_strata, 1)
    for name in ("estimate", "se"):
        known = years[name].mask(years[name].isna() & (years.fleet_effort == 0), 0)
        years[name] = known.where(years.effort_share_estimated > 0)
    # A rate from pooled or averaged years rests on the hauls of all years.
    sums = observed[list(_OBSERVED)]
    years[list(_OBSERVED.values())] = np.where(
        inputs.trait("is_annual", years)[:, None],
        years[FIGURE].join(sums, on=FIGURE)[list(_OBSERVED)].fillna(0),
        years[SERIES].join(sums.groupby(SERIES).sum(), on=SERIES)[list(_OBSERVED)].fillna(0),
    )
    return years.astype({"observed_hauls": int, "positive_hauls": int}).assign(source=years.analysis)


def _efforts(strata: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    fished = strata[[*keys, "fleet_effort"]].assign(fished_strata=strata.fleet_effort != 0)
    return fished.groupby(keys).sum()


def with_scaled(years: pd.DataFrame, scaled: pd.DataFrame) -> pd.DataFrame:
    """Adds the years of each scaled analysis, which have no hauls or effort of their own."""
    parts = [years]
    for each in scaled.itertuples():
        rows = years[years.analysis == each.scaled_from]
        if np.iterable(each.kept_species):
            rows = rows[rows.species.isin(each.kept_species)]
        kept = rows[["species", "disposition", "year", "effort_share_estimated", "source"]]
        estimates = rows[ESTIMATES] * each.scaled_by
        parts.append(kept.assign(analysis=each.analysis, analysis_id=each.analysis_id, **estimates))
    return pd.concat(parts, ignore_index=True)


def below_counted_catch(inputs: FigureTables, years: pd.DataFrame) -> Iterator[Finding]:
    """Warns of estimates below the catch that observers counted, which the fleet certainly took."""
    counts = inputs["counted_catch"]
    rows = years.merge(counts[~inputs.trait("has_other_fleets", counts)], on=FIGURE)
    rows = rows[rows.estimate < rows.counted * (1 - 1e-6)]
    if rows.empty:
        return
    rows["remedy"] = np.select(
        [rows.replaced, (rows.observed_effort > rows.fleet_effort) & inputs.trait("is_annual", rows)],
        [
            "Take the year out of `replace_years`, or choose another range.",
            "More effort was observed than the fleet has: check its units, and for missing logbook rows.",
        ],
        "Check that the logbook has every observed stratum, and use the year's own hauls with `method: ratio`"
        + (" or `method: recommended`." if recommended_fits(inputs.study) else "."),
    )
    rows = rows.assign(excess=rows.estimate - rows.counted).sort_values(["excess", "year"])
    for (analysis, species, disposition, remedy), low in rows.groupby([*NAMES, "remedy"]):
        worst = low.iloc[0]
        yield Finding(
            "warning",
            "below_observed_catch",
            f"In {analysis}, the estimate of {species} ({disposition}) is below the catch that observers "
            f"counted in {year_ranges(low.year)}: {worst.estimate:.6g} against {worst.counted:.6g} in "
            f"{worst.year}. {remedy}",
            value=str(len(low)),
            analysis=analysis,
            species=species,
            disposition=disposition,
            years=tuple(sorted(low.year.tolist())),
        )


def annual_rows(inputs: FigureTables, years: pd.DataFrame, doubts: Doubts) -> pd.DataFrame:
    """A scaled year has the doubts of its source. A replaced year has only those of the years it is from."""
    keys = figure_keys(years.assign(analysis=years.source))
    listed = [
        gravest_first(
            {one for year in (used if replaced else key[3:]) for one in doubts.get((*key[:3], year), ())}
        )
        for key, replaced, used in zip(keys, years.replaced, years.years_used, strict=True)
    ]
    return years.assign(
        cv=years.se / years.estimate.where(years.estimate != 0),
        method=inputs.trait("method", years),
        doubts=pd.Series(listed, years.index, object),
    )[ANNUAL_COLUMNS].sort_values([*NAMES, "year"], ignore_index=True)
