"""The mean size of measured animals, and the weight of a bycatch that was estimated in numbers."""

import numpy as np
import pandas as pd


def means_by_trips(trips: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The mean over each group's animals, from each trip's `measured`, `mean` and population `variance`.

    `sd` is the animals' sample SD, and `se` takes them to be independent. `trip_se` takes the k trips as the
    sampling units: it is √(k/(k − 1) · Σ nᵢ²(ȳᵢ − ȳ)²) / n, and NaN for one trip.
    """
    groups, count = [trips[key] for key in keys], trips["measured"]

    def total(values: pd.Series) -> pd.Series:
        return values.groupby(groups).sum()

    weighted = count * trips["mean"]
    own_mean = weighted.groupby(groups).transform("sum") / count.groupby(groups).transform("sum")
    deviation = trips["mean"] - own_mean
    n, k = total(count), count.groupby(groups).size()
    sd = np.sqrt(total(count * (trips["variance"] + deviation**2)) / (n - 1).where(n > 1))
    trip_se = np.sqrt(total((count * deviation) ** 2) * k / (k - 1).where(k > 1)) / n
    columns = {"measured": n, "trips": k, "mean": total(weighted) / n, "sd": sd, "se": sd / np.sqrt(n)}
    return pd.DataFrame(columns | {"trip_se": trip_se}).reset_index()


def mean_weights(members: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The mean weight of each group of species, from each member's `means_by_trips` and its `catch`.

    Observers measure some species more often than others, so members count by their catch. Their errors add
    in full, since the same trips measured them. A member with no mean, or no error, leaves the group none.
    """
    # A few trips can agree by chance, so the error is never less than that of independent animals.
    se = np.maximum(members["trip_se"], members["se"])
    share = members["catch"] / members.groupby(keys)["catch"].transform("sum")
    groups = members.assign(mean_weight=share * members["mean"], mean_weight_se=share * se).groupby(keys)
    parts = groups[["mean_weight", "mean_weight_se"]]
    means = parts.sum().where(parts.count().eq(groups.size(), axis=0))
    return means.assign(measured=groups["measured"].sum()).reset_index()


def in_weight(bycatch: pd.DataFrame) -> pd.DataFrame:
    """Turns a number of `animals`, with its `se`, `ci_lower` and `ci_upper`, into an `estimate` of weight.

    With N animals of `mean_weight` w, the variance is w²·V(N) + N²·V(w) + V(N)·V(w) (Goodman 1960).
    Each bound keeps its distance from the estimate on the log scale, with w's error added in quadrature.
    """
    animals, se, lower, upper = (bycatch[name] for name in ("animals", "se", "ci_lower", "ci_upper"))
    mean, mean_se = bycatch["mean_weight"], bycatch["mean_weight_se"]
    weight = (animals * mean).mask(animals == 0, 0)
    variance = ((mean * se) ** 2 + (animals**2 + se**2) * mean_se**2).mask((animals == 0) & (se == 0), 0)
    cv = np.sqrt(variance) / weight.where(weight > 0)
    log_reach = (1.96 * np.sqrt(np.log1p((mean_se / mean) ** 2))).where(animals.notna())

    def factor(bound: pd.Series) -> pd.Series:
        return np.exp(np.hypot(np.log(bound.where(bound > 0) / animals.where(animals > 0)), log_reach))

    # A zero has no log, so its upper bound is widened by w's error alone.
    is_zero = (animals == 0) | (upper == 0)
    return bycatch.assign(
        estimate=weight,
        se=np.sqrt(variance),
        cv=cv,
        ci_lower=(weight / factor(lower)).mask((lower == 0) & log_reach.notna(), 0),
        ci_upper=(weight * factor(upper)).mask(is_zero, upper * mean * np.exp(log_reach)),
        log_se=np.sqrt(np.log1p(cv**2)),
    )
