"""What to tell the user about figures that fail a check."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from bycatch.checks.figures.tables import SERIES
from bycatch.findings import Finding
from bycatch.phrases import listing, series_name, year_ranges

RECORD = "what it would be if every haul caught the record"


def _warning(check: str, rows: pd.DataFrame, words: str, **place: Any) -> Finding:
    first = rows.iloc[0]
    figure = "index" if first.is_index else "estimate"
    opening = f"In {first.analysis}, the {figure} of {series_name(first.species, first.disposition)}"
    return Finding(
        "warning",
        check,
        f"{opening} for {year_ranges(rows.year)} {words}",
        analysis=first.analysis,
        species=first.species,
        **place,
    )


def _incoherent(rows: pd.DataFrame) -> Finding:
    first = rows.iloc[0]
    return _warning(
        "incoherent_figure",
        rows,
        f"is not published. In {first.year}, {first.incoherence}: the method gave {first.estimate:,.4g}, "
        f"with an SE of {first.se:,.4g} and bounds of {first.ci_lower:,.4g} and {first.ci_upper:,.4g}. The "
        "hauls cannot support this model. Fit a simpler one, or use another method.",
    )


def _disagreement(rows: pd.DataFrame) -> Finding:
    worst = rows.loc[rows.p_value.idxmin()]
    if not worst.is_model:
        advice = "Use `method: ratio` with each year's own hauls, or pool only years whose rates are alike."
    elif worst.sees_more_than_strata:
        advice = (
            "That is right only if these hauls differ so much from the rest in a covariate or in place. See "
            "that they do, and that the years are free to differ."
        )
    else:
        advice = "Let the years and strata differ more freely, or compare with another method or family."
    return _warning(
        "disagrees_with_data",
        rows,
        f"is far from what the year's own hauls give. In {worst.year} it is {worst.estimate:,.4g}, and its "
        f"{worst.hauls:,.0f} hauls give {worst.own_estimate:,.4g}, which chance does not explain. {advice}",
    )


def _dominance(rows: pd.DataFrame) -> Finding:
    worst = rows.loc[rows.share_largest_haul.idxmax()]
    hauls = [
        f"row {row.row:.0f} of {row.file} caught {row.largest_catch:,.6g}, which is "
        f"{row.share_largest_haul:.0%} of what the hauls of {row.year} give"
        for row in rows.itertuples()
    ]
    return _warning(
        "dominant_haul",
        rows,
        "hangs on one haul that is far larger than the rest. Check the record. If it is right, keep it, and "
        f"say with the figure that {listing(hauls, 12, '; ')}.",
        file=worst.file,
        row=int(worst.row),
        value=None if pd.isna(worst.haul_id) else worst.haul_id,
    )


def _unobserved(figures: pd.DataFrame, is_failed: pd.Series) -> Iterator[Finding]:
    """One finding for each analysis, since its series mostly lack the same hauls."""
    for analysis, rows in figures[is_failed].groupby("analysis"):
        unseen, in_part = rows[rows.hauls == 0], rows[rows.hauls > 0]
        parts = []
        for years, species in (
            unseen.groupby("species").year.agg(year_ranges).reset_index().groupby("year").species
        ):
            is_all = len(species) == figures.species[figures.analysis == analysis].nunique()
            parts.append(
                f"no haul is used from {years}" + ("" if is_all else f" for {listing(list(species), 4)}")
            )
        if len(in_part):
            share = in_part[["share_unobserved", "usual_share_unobserved"]].max(axis=None)
            parts.append(
                f"levels with up to {share:.0%} of the catch have no haul in {year_ranges(in_part.year)}"
            )
        yield Finding(
            "warning",
            "rests_on_unobserved",
            f"In {analysis}, {listing(parts, 5, '; ')}. Those rates come from other years or levels, so a "
            "change there would not show. Where levels differ much, take a level's rate from its other "
            "years, and not from other levels. `figure_checks` has each figure's share.",
            analysis=str(analysis),
        )


def _implausible_bound(rows: pd.DataFrame) -> Finding:
    first = rows.iloc[0]
    return _warning(
        "implausible_bound",
        rows,
        f"has an upper bound above {RECORD}: {first.ci_upper:,.4g} in {first.year}. Too few hauls or trips "
        "are behind it to bound it. Report it as unknown, or merge strata whose rates are alike.",
    )


def _only_a_bound(rows: pd.DataFrame) -> Finding:
    worst = rows.loc[(rows.se / rows.estimate).idxmax()]
    return _warning(
        "only_a_bound",
        rows,
        f"has a CV of up to {worst.se / worst.estimate:,.0f}. The hauls allow anything from "
        f"{worst.ci_lower:,.3g} to {worst.ci_upper:,.3g} in {worst.year}, so quote the interval alone, or "
        "analyse a species group.",
    )


def findings_of(figures: pd.DataFrame, failed: pd.DataFrame) -> Iterator[Finding]:
    """The warnings about the figures, where `failed` has a true-or-false column for each check."""
    of_one_series = {
        "incoherent_figure": _incoherent,
        "disagrees_with_data": _disagreement,
        "dominant_haul": _dominance,
        "implausible_bound": _implausible_bound,
        "only_a_bound": _only_a_bound,
    }
    for check, finding in of_one_series.items():
        if failed[check].any():
            yield from (finding(rows) for _, rows in figures[failed[check]].groupby(SERIES))
    yield from _unobserved(figures, failed.rests_on_unobserved)
