"""The index models against R's glm, lm, lme4 and emmeans. index_reference/reference.R made the values."""

from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from index_support import cells_of

from bycatch.stats.finney import finney_g
from bycatch.stats.index import diagnostics
from bycatch.stats.index.cells import Frequencies
from bycatch.stats.index.part_models import IndexPart
from bycatch.stats.index.standardise import Plan, standardise

FOLDER = Path(__file__).parents[1] / "index_reference"
HAULS = pd.read_csv(FOLDER / "hauls.csv")
EXPECTED = pd.read_csv(FOLDER / "expected.csv").groupby(["model", "quantity"])["value"]
FACTORS = ["area", "depth", "moon"]
TERMS = ["area", "depth"]
CELLS = cells_of(HAULS, FACTORS)


def from_r(model, quantity, rel=1e-6):
    return pytest.approx(EXPECTED.get_group((model, quantity)).to_numpy(), rel=rel)


@pytest.mark.parametrize("part", ["proportion", "positive"])
@pytest.mark.parametrize("random", [[], ["area"], ["depth"], ["area", "depth"]])
def test_year_means_and_likelihoods(part, random):
    model = "_".join([part, *random])
    fit = IndexPart(part, CELLS).fit(["year", *TERMS], random)
    assert fit.means.mean == from_r(model, "mean", 1e-3 if random else 1e-6)
    # glmer's covariance comes from a numerical Hessian, and ours from the expected information.
    assert np.sqrt(fit.means.variance) == from_r(
        model, "se", 0.02 if part == "proportion" and random else 1e-4
    )
    assert np.array([fit.aic]) == from_r(model, "aic")
    assert np.array([fit.bic]) == from_r(model, "bic")
    if random:
        assert np.array(list(fit.variances.values())) == from_r(model, "variance", 1e-3)


@pytest.mark.parametrize(("model", "constant"), [("delta", None), ("lognormal", 0.1)])
def test_index(model, constant):
    index = standardise(cells_of(HAULS, FACTORS, constant), Plan(terms=TERMS, constant=constant))
    assert index.yearly.estimate == from_r(model, "estimate")
    assert index.yearly.se == from_r(model, "se")
    assert set(index.status) == {"ok"}


@pytest.mark.parametrize("part", ["proportion", "positive"])
def test_selection(part):
    selection = standardise(CELLS, Plan(candidates=FACTORS, random={part: "auto"})).selections[part]
    second = [trial for trial in selection.trials if trial.step == 2]
    assert np.array([trial.deviance for trial in second]) == from_r(part, "step_deviance")
    assert np.array([trial.p_value for trial in second]) == from_r(part, "step_p", 1e-5)
    assert set(selection.terms) == {"year", *TERMS}
    aic = {name: EXPECTED.get_group(("_".join([part, *name]), "aic")).item() for name in [(), *zip(TERMS)]}
    assert tuple(selection.random) == min(aic, key=aic.get)


def test_residuals_of_the_positive_part():
    positive = HAULS[HAULS["rate"] > 0]
    cell = HAULS.groupby(["year", *FACTORS]).ngroup()[positive.index].to_numpy()
    responses = Frequencies(cell, np.log(positive["rate"].to_numpy()), np.ones(len(positive)))
    part = IndexPart("positive", CELLS)
    residuals = diagnostics.normal_residuals(part, part.fit(["year", *TERMS]), responses)
    _, by_year = diagnostics.summarise(residuals, CELLS.codes["year"])
    assert by_year["sd"] == from_r("positive", "residual_sd")
    assert by_year["q25"] == from_r("positive", "residual_q25")
    assert diagnostics.qq_points(residuals)["observed"][[0, -1]] == from_r("positive", "residual_range")


def test_fitted_proportions():
    fit = IndexPart("proportion", CELLS).fit(["year", *TERMS])
    _, by_moon = diagnostics.proportions(CELLS, fit, CELLS.codes["moon"])
    assert by_moon["fitted"] == from_r("proportion", "fitted_by_moon")


@settings(derandomize=True, deadline=None)
@given(st.floats(-5, 30), st.sampled_from([1, 2, 5, 30, 99, 100, 350, 17_000, 10**7]))
def test_finney_g_agrees_with_mpmath(t, k):
    exact = float(mpmath.hyp0f1(k / 2, k * k * t / (2 * (k + 1))))
    assert finney_g(np.array([t]), k)[0] == pytest.approx(exact, rel=1e-8, abs=1e-12)
