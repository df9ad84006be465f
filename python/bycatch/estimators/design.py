"""The design-based estimators: a rate for each stratum, times the fleet's effort there."""

from bycatch.estimators.base import BycatchEstimator
from bycatch.methods.design.keys import DesignAnalysis


class Ratio(BycatchEstimator):
    """The stratified ratio estimator (Cochran 1977).

    A stratum's rate is r = Σc / Σe, where c and e are the catch and effort of its n hauls. Its variance is
    n / (n − 1) · Σ(c − r·e)² / (Σe)². A year's bycatch is the sum over strata of r times the fleet's effort.

    Parameters
    ----------
    strata : list of str, optional
        The factors that divide each year into strata.
    years : {"annual", "pooled", "averaged"}, default "annual"
        A rate for each year, one rate from all years' hauls, or the mean of the yearly rates.
    clusters : {"haul", "trip", "vessel"}, default "haul"
        The unit that was sampled. Intervals are too narrow by hauls if observers were sent on whole trips.
    interval : {"lognormal", "normal", "summed_bounds", "bootstrap"}, default "lognormal"
        The kind of 95% confidence interval. The bootstrap draws whole trips.
    borrow : dict, optional
        Such as `{"min_hauls": 10, "steps": [{"years": 1}, "area"]}`. A stratum with fewer hauls widens its
        pool step by step: here to a year on each side, and then to all areas.
    where : dict of str to list, optional
        Keep only these levels of these factors, in the hauls and the logbook.
    rate_years : pair of int, optional
        Use only the hauls from the first of these years to the last.

    Examples
    --------
    The north has 4 sharks in 10 hours, and the south 1 in 10.

    >>> import pandas as pd
    >>> from bycatch.estimators import Ratio
    >>> area, effort, sharks = ["north", "north", "south", "south"], [4, 6, 5, 5], [1, 3, 0, 1]
    >>> hauls = pd.DataFrame({"year": 2020, "area": area, "effort": effort, "sharks": sharks})
    >>> logbook = pd.DataFrame({"year": 2020, "area": ["north", "south"], "effort": [500, 200]})
    >>> fit = Ratio(strata=["area"]).fit(hauls, catch="sharks")
    >>> fit.predict(logbook)[["year", "estimate", "se"]].round(1)
       year  estimate    se
    0  2020     220.0  63.2
    >>> fit["stratum_bycatch"][["area", "rate", "estimate"]]
        area  rate  estimate
    0  north   0.4     200.0
    1  south   0.1      20.0
    >>> "few_positive_hauls" in set(fit.findings.check)
    True
    """

    _method, _keys = "ratio", DesignAnalysis


class Pennington(BycatchEstimator):
    """The delta-lognormal estimator (Pennington 1983).

    Of a stratum's n hauls, m have catch, and the logs of their catch over effort have the mean L and the
    variance s². The rate is m/n · exp(L) · G(s²/2), where G is Finney's series, which makes it unbiased if
    those rates are lognormal. A finding warns if they are far from it.

    Parameters
    ----------
    strata, years, clusters, interval, borrow, where, rate_years : optional
        As for `Ratio`.

    Examples
    --------
    Half of the hauls catch, each at a rate of 2.

    >>> import pandas as pd
    >>> from bycatch.estimators import Pennington
    >>> hauls = pd.DataFrame({"year": 2020, "effort": [1, 2, 3, 4], "sharks": [2, 0, 6, 0]})
    >>> logbook = pd.DataFrame({"year": [2020], "effort": [500]})
    >>> Pennington().fit(hauls, catch="sharks").predict(logbook).estimate.round().tolist()
    [500.0]
    """

    _method, _keys = "pennington", DesignAnalysis
