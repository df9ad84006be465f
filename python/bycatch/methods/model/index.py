"""The results of `model_index`."""

import numpy as np
import pandas as pd

from bycatch.methods.model import findings, space
from bycatch.methods.model.inputs import Analysis
from bycatch.methods.model.space_findings import of_fields
from bycatch.stats.arrays import sum_by
from bycatch.stats.model.clustering import draw_parts
from bycatch.stats.model.data import MAP_CELL, SITE, YEAR, Hauls
from bycatch.stats.model.fit import Model
from bycatch.stats.model.index import by_year, in_each_year, standardise
from bycatch.stats.model.places import centre_of_gravity
from bycatch.stats.model.prediction import predict


class Reference:
    """The grid, or else the hauls of one series, as the rows that each year is predicted for."""

    def __init__(self, analysis: Analysis, hauls: Hauls) -> None:
        self._analysis, keys = analysis, analysis.keys
        years, year = np.unique(hauls.rows.codes[YEAR], return_inverse=True)
        rows, weight = analysis.grid or (hauls.rows, hauls.count / hauls.count.sum())
        # A factor that is random within years is part of a year's abundance. Other effects are averaged over.
        within_years = [term for term in keys.random if YEAR in term and not set(term) & set(keys.random_ids)]
        named = [*keys.fixed_factors, *keys.field_factors, *(name for term in within_years for name in term)]
        factors = [
            name for name in dict.fromkeys([*named, SITE, MAP_CELL]) if name != YEAR and name in rows.codes
        ]
        self.targets = in_each_year(rows, weight, factors, years)
        self.groups, counted = self.targets.groups, sum_by(year, hauls.count)
        self.observed = pd.DataFrame(
            {
                "year": analysis.years[years],
                "observed_hauls": counted,
                "positive_hauls": sum_by(year, hauls.count * (hauls.catch > 0)),
                "nominal": sum_by(year, hauls.count * hauls.catch / hauls.effort) / counted,
            }
        )

    def results(
        self, model: Model, coarser: Model | None, seed: int
    ) -> tuple[dict[str, pd.DataFrame], list[findings.Said]]:
        analysis, groups, prediction = self._analysis, self.groups, predict(model, self.targets)
        draws = draw_parts(model, np.random.default_rng(seed), is_for_index=True)[0]
        index, positives = standardise(prediction, groups, draws), self.observed.positive_hauls
        is_unknown = np.isnan(index.estimate)
        status = np.select(
            [is_unknown, positives == 0, positives == 1], ["confounded", "none_caught", "one_positive"], "ok"
        )
        described = f"{model.family}: {model.design.formula.text}"
        frames = {
            "index": self.observed.assign(**vars(index), status=status, model=described),
            "model_year": space.reach(analysis, prediction, self.targets, coarser),
        }
        said = [
            *findings.of_index(analysis, self.observed.year[is_unknown].tolist()),
            *of_fields(model, coarser, frames["index"].merge(frames["model_year"])),
        ]
        if analysis.grid and analysis.places:
            gravity = centre_of_gravity(prediction, groups, draws, analysis.places.sites)
            frames["gravity"] = self.observed[["year"]].assign(**gravity._asdict())[~is_unknown]
            frames["model_year"]["share_extrapolated"] = (
                by_year(groups) @ prediction.extrapolated / index.estimate
            )
            said += findings.of_extrapolation(analysis, prediction, groups)
        if analysis.grid and analysis.keys.has_space:
            cells = space.map_of(analysis, prediction, groups, draws, prediction.catch)
            frames["map"] = cells[cells.year.isin(frames["gravity"].year)]
        return frames, said
