"""The estimators that fit a model to all of the hauls."""

from typing import Any

import pandas as pd

from bycatch.estimators.base import BycatchEstimator, Estimator
from bycatch.fitting import Fitted, Run, Tables
from bycatch.methods.model.fit import fit
from bycatch.methods.model.keys import ModelAnalysis, ModelIndexAnalysis
from bycatch.methods.recommended.keys import RecommendedAnalysis
from bycatch.study.schema import Study


class Recommended(BycatchEstimator):
    """The project's own estimator, for rare or clustered catch. It needs no tuning.

    A trip's expected catch is its effort times exp(year + stratum + their interaction). Years and strata are
    partly pooled, the rate may take sudden steps, and a trip's hauls vary together. Bycatch is the catch that
    observers saw, plus the prediction for all other effort, with a 95% prediction interval. Give the hauls a
    column `trip` if observers were sent on whole trips.

    Parameters
    ----------
    strata, where, rate_years : optional
        As for `Ratio`.

    Examples
    --------
    The year with no observers has an estimate too, and is marked.

    >>> import pandas as pd
    >>> from bycatch.estimators import Recommended
    >>> hauls = pd.DataFrame({"year": [2020, 2021] * 50, "effort": 1, "sharks": [0, 1, 0, 3, 1] * 20})
    >>> logbook = pd.DataFrame({"year": [2020, 2021, 2022], "effort": 1000})
    >>> years = Recommended().fit(hauls, catch="sharks").predict(logbook)
    >>> bool((years.ci_lower < 1000).all() and (years.ci_upper > 1000).all())
    True
    >>> years.doubts.dropna().tolist()
    ['rests_on_unobserved']
    """

    _method, _keys = "recommended", RecommendedAnalysis


class Model(BycatchEstimator):
    """A generalised additive mixed model of the hauls' catch, which predicts every row of the logbook.

    ln E[catch] = ln(effort) + year + terms + smooths + random effects + fields. It is fitted by maximum
    likelihood with the Laplace approximation. Bycatch is the catch that observers saw, plus the prediction
    for all other effort, with a 95% prediction interval.

    Parameters
    ----------
    family : str or list of str, default "auto"
        Any of "poisson", "negative_binomial", "negative_binomial_1", "tweedie", "delta_lognormal" and
        "delta_gamma". It chooses among several, and "auto" tries those that suit the catch.
    year_effect : {"partly_pooled", "factor", "linear", "smooth", "random", "none"}, default "partly_pooled"
        The default is a trend and a random effect, so a year with no catch or no hauls has an estimate.
    terms : list, optional
        Factors, covariates and interactions that are always fitted. An interaction is a list of names.
    strata : list of str, optional
        Columns that are fitted as factors, even if they hold numbers.
    smooths : list of str, optional
        Covariates to fit a penalised spline of.
    random : list, optional
        Normal effects of "trip", "vessel", a factor or an interaction. With partly pooled years, the
        default is year by each factor, and trip.
    candidates : list, optional
        Terms to choose among.
    choose_by : {"cross_validation", "aic", "bic"}, default "cross_validation"
    space : bool or "auto", optional
        Whether to add a Matérn field of position. "auto" tries the model with and without it.
    space_by : list of str, optional
        "year", or factors. Each of their levels has a further field.
    space_persists : bool, default False
        Whether the yearly fields are an AR(1) series.
    space_resolution : float, optional
        The least distance between the mesh's nodes, in km. The default follows the fitted range.
    where, rate_years : optional
        As for `Ratio`.

    Examples
    --------
    The rate is 1 in the north and 3 in the south, so the fleet caught 1,000 + 1,500.

    >>> import pandas as pd
    >>> from bycatch.estimators import Model
    >>> area, sharks = ["north", "south"] * 40, [0, 2, 1, 3, 2, 4, 1, 3] * 10
    >>> hauls = pd.DataFrame({"year": 2020, "area": area, "effort": 1, "sharks": sharks})
    >>> logbook = pd.DataFrame({"year": 2020, "area": ["north", "south"], "effort": [1000, 500]})
    >>> fit = Model(family="poisson", year_effect="none", terms=["area"]).fit(hauls, catch="sharks")
    >>> fit.predict(logbook).estimate.round().tolist()
    [2500.0]
    >>> fit["model_parameters"].estimate.round(2).abs().tolist()  # ln 1 and ln 3
    [0.0, 1.1]
    """

    _method, _keys = "model", ModelAnalysis

    def _fit(self, study: Study, tables: Tables, run: Run) -> Fitted:
        return fit(study, tables, run, has_logbook=study.fleet is not None)


class ModelIndex(Estimator):
    """An index of abundance, from the same kind of model as `Model`.

    A year's index is the mean catch rate that is predicted for all of the hauls, set to that year. With a
    grid, it is the sum over its cells of area times predicted rate.

    Parameters
    ----------
    year_effect : str, default "factor"
        As for `Model`. An assessment takes each year's error as its own, which holds only for "factor".
    family, terms, smooths, random, candidates, choose_by, where, rate_years : optional
        As for `Model`.
    space, space_by, space_persists, space_resolution : optional
        As for `Model`.

    Examples
    --------
    >>> import pandas as pd
    >>> from bycatch.estimators import ModelIndex
    >>> hauls = pd.DataFrame({"year": [2020, 2021] * 40, "effort": 1, "cod": [0, 2, 1, 3, 2, 4, 1, 3] * 10})
    >>> index = ModelIndex(family="poisson").fit(hauls, catch="cod").predict()
    >>> index[["year", "estimate", "scaled"]].round(2)
       year  estimate  scaled
    0  2020       1.0     0.5
    1  2021       3.0     1.5
    """

    _method, _keys = "model_index", ModelIndexAnalysis

    def predict(self, grid: pd.DataFrame | None = None, **columns: Any) -> pd.DataFrame:
        """Give the index for each year of the hauls.

        Parameters
        ----------
        grid : pandas.DataFrame, optional
            One row for each cell of the area that the index stands for, with its position and the model's
            covariates and factors. It is the same in every year.
        area : str or float, default "area"
            The column, or the number, that gives a cell's area in the unit of effort.
        latitude, longitude, x, y : str, optional
            The grid's columns, where they are not named as in `fit`.

        Returns
        -------
        pandas.DataFrame
            The mart `abundance_index`: a row for each species and year, with `estimate`, `se`, `cv`, the 95%
            bounds, `scaled` to a mean of 1, `status` and `doubts`.

        Warns
        -----
        BycatchWarning
            Once, with the first of the warnings in `findings`.
        """
        return self._predict("abundance_index", {} if grid is None else {"grid": grid}, columns)
