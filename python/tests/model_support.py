"""Makes the statistics' own types from data frames."""

import numpy as np
import pandas as pd

from bycatch.stats.model.data import ModelHauls, Predictors, Targets
from bycatch.stats.model.design import ModelDesign
from bycatch.stats.model.fit import fit_model


class Fishery:
    """Hauls with `year`, `effort` and `catch`, and a logbook. Each logbook row is a group of its own."""

    def __init__(self, hauls, logbook=None, factors=(), covariates=()):
        logbook = hauls[["year", "effort", *covariates]][:1] if logbook is None else logbook
        both = pd.concat([hauls, logbook])
        self.labels = {name: sorted(both[name].dropna().unique()) for name in factors}
        self.labels["year"] = list(range(both.year.min(), both.year.max() + 1))
        self.sizes = {name: len(levels) for name, levels in self.labels.items()}

        def rows(frame):
            codes = {
                n: pd.Index(levels).get_indexer(frame[n]) for n, levels in self.labels.items() if n in frame
            }
            return Predictors(codes, {name: frame[name].to_numpy(float) for name in covariates})

        trip = pd.factorize(hauls.trip)[0] if "trip" in hauls else None
        figures = (hauls[name].to_numpy(float) for name in ("effort", "catch"))
        self.hauls = ModelHauls(rows(hauls), *figures, np.ones(len(hauls)), trip)
        logged = rows(logbook)
        self.groups = Predictors(logged.codes, {})
        self.targets = Targets(
            self.groups, np.arange(len(logbook)), logged.values, logbook.effort.to_numpy(float)
        )

    def fit(self, family, formula):
        return fit_model(family, ModelDesign(formula, self.hauls, self.sizes, self.groups), self.hauls)
