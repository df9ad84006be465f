"""The choice between the negative binomials, on simulated NB1 counts."""

import numpy as np
import pandas as pd
import pytest
from model_support import Fishery

from bycatch.stats.model.formula import ModelFormula
from bycatch.stats.model.selection import Search, choose

NB2, NB1 = FAMILIES = ("negative_binomial", "negative_binomial_1")


def chosen(criterion, largest):
    random = np.random.default_rng(3)
    hauls = pd.DataFrame({"year": np.repeat(range(8), 120), "effort": random.lognormal(1, 0.9, 960)})
    hauls["catch"] = random.negative_binomial(hauls.effort * 0.06, 0.2)
    hauls.loc[400, "catch"] = largest
    fishery = Fishery(hauls)
    search = Search(
        fishery.hauls,
        fishery.sizes,
        fishery.groups,
        ModelFormula("factor"),
        FAMILIES,
        [],
        criterion,
        safer_family=NB2,
    )
    return choose(search).chosen.family


@pytest.mark.parametrize("criterion", ["cross_validation", "aic"])
@pytest.mark.parametrize("largest", [200, 400])
def test_one_large_count_does_not_bring_in_nb1(criterion, largest):
    assert chosen(criterion, largest) == NB2


def test_nb1_is_still_chosen_where_it_is_clearly_better():
    assert chosen("aic", 0) == NB1
