"""What a user should know about logbook rows and hauls that lack something that a model needs."""

from collections.abc import Iterator

import pandas as pd

from bycatch.methods.model.findings import SeriesFinding
from bycatch.methods.model.inputs import AnalysisData
from bycatch.phrases import listing, plural, year_ranges
from bycatch.stats.model.data import YEAR, ModelHauls

# Past this share of its effort or hauls, or this share of its observed catch, a year's figure is in doubt.
MUCH_MISSING, MUCH_CATCH = 0.25, 0.5


def filled_effort_findings(analysis: AnalysisData) -> Iterator[SeriesFinding]:
    assert analysis.logbook
    shares, lacking = analysis.logbook.filled_shares, analysis.logbook.lacking
    if not lacking:
        return
    mapped = " `bycatch_map` has their part in a row with no position." * ("position" in lacking)
    yield SeriesFinding(
        "warning",
        "effort_filled_in",
        f"logbook rows with up to {100 * shares.max():.3g}% of a year's effort, in {shares.idxmax()}, have "
        f"no {' or no '.join(lacking)}. They are in the totals, with the values of like effort: that of the "
        f"same year and levels, or failing that of other years or levels.{mapped} The intervals do not allow "
        f"for such rows being unlike the rest. Fill in the {listing(lacking)} where you can.",
        years=shares.index[shares > MUCH_MISSING].tolist(),
    )


def left_out_findings(
    analysis: AnalysisData, hauls: ModelHauls, left_out: pd.DataFrame
) -> Iterator[SeriesFinding]:
    lost = left_out[left_out.hauls > 0].groupby("year")[["hauls", "catch"]].sum()
    if lost.empty:
        return
    used = pd.DataFrame({"hauls": hauls.count, "catch": hauls.count * hauls.catch})
    used = used.groupby(analysis.years[hauls.rows.codes[YEAR]]).sum().reindex(lost.index, fill_value=0)
    shares = lost / (lost + used)
    doubted = lost.index[(shares.hauls > MUCH_MISSING) | (shares.catch > MUCH_CATCH)].tolist()
    words = (
        f"the model could not use {plural(int(lost.hauls.sum()), 'observed haul')} with a missing value. "
        f"Their catch of {lost.catch.sum():,.6g} is in the totals, but has no say in the rate that is "
        "predicted for the rest of the fleet."
    )
    if doubted:
        words += (
            f" In {year_ranges(doubted)} they are {lost.hauls[doubted].sum():,.0f} of "
            f"{(lost + used).hauls[doubted].sum():,.0f} hauls, with {lost.catch[doubted].sum():,.6g} of the "
            f"catch of {(lost + used).catch[doubted].sum():,.6g}, so that rate may be far off. Fill the "
            "values in, or use an analysis that does not need them."
        )
    yield SeriesFinding("warning" if doubted else "note", "hauls_left_out", words, years=doubted)
