"""`replace_years`: a year takes the geometric mean of other years."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bycatch.checks.figures.annual import ESTIMATES
from bycatch.checks.figures.tables import NAMES, YEAR, FigureTables
from bycatch.findings import Finding
from bycatch.study.remedies import recommended_fits

_REPLACED = [*NAMES, "year"]


def replacements(ranges: pd.DataFrame, years: pd.DataFrame) -> pd.DataFrame:
    """The new values of each series and year to replace, if its range has another year with an estimate.

    A replaced year is no better known than its sources. It takes their mean relative SE and bounds, and
    covers the share of the effort that they cover.
    """
    is_replaced = pd.MultiIndex.from_frame(years[YEAR]).isin(pd.MultiIndex.from_frame(ranges[YEAR]))
    sources = (
        years[~is_replaced & years.estimate.notna()].rename(columns={"year": "years_used"}).merge(ranges)
    )
    sources = sources[sources.years_used.between(sources.first_year, sources.last_year)]
    sources[ESTIMATES[1:]] = sources[ESTIMATES[1:]].div(sources.estimate.where(sources.estimate != 0), axis=0)
    geometric = ["estimate", "effort_share_estimated"]
    sources[geometric] = np.log(sources[geometric])
    by_year = sources.groupby(_REPLACED)
    means = by_year[[*ESTIMATES, "effort_share_estimated"]].mean()
    means[geometric] = np.exp(means[geometric])
    means["estimate"] = means.estimate.mask(by_year.estimate.min() == -np.inf, 0)
    means[ESTIMATES[1:]] = means[ESTIMATES[1:]].mul(means.estimate.where(means.estimate != 0), axis=0)
    return means.fillna({"se": 0}).assign(
        years_used=by_year.years_used.agg(list), lacks_effort=by_year.effort_left_out.max() > 0
    )


def with_replacements(inputs: FigureTables, years: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """The years, with whether each is `replaced` and the `years_used` for it, and what to tell the user."""
    ranges = inputs["replaced_years"]
    if ranges.empty:
        return years.assign(replaced=False, years_used=None), []
    new = years[_REPLACED].join(replacements(ranges, years), on=_REPLACED)
    new["replaced"] = new.estimate.notna()
    outcomes = ranges.merge(new.assign(original=years.estimate), how="left")
    values = [*ESTIMATES, "effort_share_estimated"]
    years = years.assign(
        **new[["replaced", "years_used"]], **years[values].mask(new.replaced, new[values], axis=0)
    )
    return years, list(_findings(outcomes, recommended_fits(inputs.study)))


def _findings(outcomes: pd.DataFrame, can_recommend: bool) -> Iterator[Finding]:
    for row in outcomes.itertuples():
        species, caution = None if pd.isna(row.species) else row.species, ""
        if species is None:
            outcome = f"{row.analysis} has no fleet effort in {row.year}, so there is nothing to replace."
            caution = " Check the year."
        elif not row.replaced:
            outcome = (
                f"In {row.analysis}, {species} ({row.disposition}) keeps its own {row.year}: no other year "
                f"from {row.first_year} to {row.last_year} has an estimate."
            )
            caution = " Widen the range."
        else:
            original = "NULL" if pd.isna(row.original) else f"{row.original:.6g}"
            outcome = (
                f"In {row.analysis}, the estimate of {species} ({row.disposition}) for {row.year} was "
                f"{original}, and is replaced by the geometric mean of {len(row.years_used)} other years "
                f"from {row.first_year} to {row.last_year}."
            )
            if row.estimate == 0:
                caution = " One of them is 0, so the mean is 0. Choose another range."
            elif row.effort_share_estimated < 1:
                caution = (
                    f" They cover only {100 * row.effort_share_estimated:.3g}% of their effort, so the "
                    f"replacement is too low. Choose another range, "
                    f"{'use `method: recommended`, ' * can_recommend}or `borrow` from wider strata."
                )
            elif row.lacks_effort:
                caution = (
                    " They leave out incomplete fleet rows, so the replacement is too low. "
                    "Complete those rows."
                )
        place = {"value": str(row.year), "analysis": row.analysis, "species": species}
        yield Finding("warning" if caution else "note", "replaced_year", outcome + caution, **place)
