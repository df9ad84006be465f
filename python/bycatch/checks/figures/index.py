"""The rows of `abundance_index`: each year's index with its intervals, scaled to its mean, by any method."""

import numpy as np
import pandas as pd

from bycatch.checks.figures.doubts import Doubts, figure_keys, gravest_first
from bycatch.checks.figures.tables import NAMES, FigureTables
from bycatch.stats.intervals import t_point

INDEX_COLUMNS = [
    *(*NAMES, "year", "estimate", "se", "cv", "ci_lower", "ci_upper", "scaled", "nominal", "observed_hauls"),
    *("positive_hauls", "status", "log_se", "scaled_lower", "scaled_upper", "nominal_scaled", "proportion"),
    *("positive_rate", "method", "model", "scaled_log_se", "degrees_of_freedom", "scaled_degrees_of_freedom"),
    "doubts",
]


def index_rows(inputs: FigureTables, doubts: Doubts) -> pd.DataFrame:
    """An index that is withheld keeps its row, for its hauls and its status."""
    rows = inputs["index"].astype({"observed_hauls": int, "positive_hauls": int})
    rows = rows.assign(**{name: inputs.trait(name, rows) for name in ("analysis", "method")})
    rows["doubts"] = pd.Series(
        [gravest_first(doubts.get(key, ())) for key in figure_keys(rows)], dtype=object
    )
    first_doubt = pd.Series([each[0] if each else "ok" for each in rows.doubts], dtype=object)
    is_withheld = first_doubt == "incoherent_figure"
    rows.loc[is_withheld, ["estimate", "se", "scaled_log_se"]] = np.nan
    rows["status"] = rows.status.mask((rows.status == "ok") | is_withheld, first_doubt)

    rows["cv"] = rows.se / rows.estimate.where(rows.estimate != 0)
    rows["log_se"] = np.sqrt(np.log1p(rows.cv**2))
    # The nominal rate is scaled over the same years as the index, so that the two can be compared.
    known = rows.assign(nominal=rows.nominal.where(rows.estimate.notna()))
    means = known.groupby(NAMES)[["estimate", "nominal"]].transform("mean")
    rows[["scaled", "nominal_scaled"]] = rows[["estimate", "nominal"]] / means.where(means != 0)
    spread = np.exp(t_point(rows.degrees_of_freedom) * rows.log_se)
    scaled_spread = np.exp(t_point(rows.scaled_degrees_of_freedom) * rows.scaled_log_se)
    return rows.assign(
        ci_lower=rows.estimate / spread,
        ci_upper=rows.estimate * spread,
        scaled_lower=rows.scaled / scaled_spread,
        scaled_upper=rows.scaled * scaled_spread,
    )[INDEX_COLUMNS].sort_values([*NAMES, "year"], ignore_index=True)
