"""The words of the warning `confounded`, which the models and the indices share."""

from collections.abc import Sequence

import numpy as np

from bycatch.phrases import listing, year_ranges
from bycatch.stats.arrays import Integers
from bycatch.stats.index.hausman import Discrepancy

MOST_SETS_NAMED = 4
SPLIT_INDEX = (
    "Fit each set of years as an index of its own, with `rate_years` or `where`, and give each its own "
    "catchability in an assessment."
)
SPLIT_TOTAL = (
    "If the rate is known to be steady, say so with `year_effect: none`. Otherwise trust only the estimate "
    "for the part of the fleet that was observed in each year."
)


def confounded(
    names: Sequence[str], years: Integers, sets: Sequence[int], in_doubt: Sequence[int], *, is_index: bool
) -> str:
    """`sets` has the number of each year's set, or -1."""
    named = [f"({year_ranges(years[np.equal(sets, own)].tolist())})" for own in range(max(sets) + 1)]
    return (
        f"year is confounded with {listing(names)}: the years {listing(named, MOST_SETS_NAMED)} hardly "
        f"overlap in {'it' if len(names) == 1 else 'them'}. So the {'index' if is_index else 'total'} of "
        f"{year_ranges(in_doubt)} may show that difference and not a real change. Dropping the term, merging "
        "its levels or making it random would only hide this. " + (SPLIT_INDEX if is_index else SPLIT_TOTAL)
    )


def differs_within(name: str, years: Integers, doubt: Discrepancy) -> str:
    why = (
        "The difference is more than chance explains."
        if doubt.is_clear
        else "The levels overlap too little to confirm the change that the index shows."
    )
    return (
        f"year is partly confounded with {name}. Compared within its levels, the years give about "
        f"{doubt.ratio:.2g} times the scaled index in {years[doubt.year]}. {why} So the index of "
        f"{year_ranges(years[doubt.years].tolist())} may show a change in {name} and not in the stock, and "
        f"its intervals do not allow for that. Move {name} to `terms`, so that it is always fitted."
        + " It must be one of the study's `factors`."
        * (name == "vessel")
    )


def never_repeated(name: str) -> str:
    return (
        f"each year has a few levels of {name}, and hardly any is in two years. The index assumes that every "
        "year's are drawn from one population. If later ones catch more or less, that shows as a change in "
        "the stock, and no model can tell. If they are known to be of different kinds, such as old and new "
        "vessels, divide the years by kind. " + SPLIT_INDEX
    )
