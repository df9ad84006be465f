"""`model` and `model_index`, as the registry knows them."""

from collections.abc import Iterator
from functools import partial

from bycatch.display.results import Results
from bycatch.methods.interface import SUM_OF_STRATA, Method, Shown
from bycatch.methods.literature import Citation
from bycatch.methods.model.keys import ModelAnalysis, ModelIndexAnalysis, ModelKeys
from bycatch.methods.model.report import CRITERIA, FAMILIES, sections
from bycatch.phrases import listing, series_name

CITATIONS = [
    Citation(
        "Dunn and Smyth 1996",
        "Dunn, P.K. and G.K. Smyth. 1996. Randomized quantile residuals. Journal of Computational and "
        "Graphical Statistics 5: 236-244.",
    ),
    Citation(
        "Rao and Scott 1981",
        "Rao, J.N.K. and A.J. Scott. 1981. The analysis of categorical data from complex sample surveys. "
        "Journal of the American Statistical Association 76: 221-230.",
    ),
]
SPACE_CITATIONS = [
    Citation(
        "Lindgren et al. 2011",
        "Lindgren, F., H. Rue and J. Lindström. 2011. An explicit link between Gaussian fields and Gaussian "
        "Markov random fields: the stochastic partial differential equation approach. Journal of the Royal "
        "Statistical Society B 73: 423-498.",
    ),
    Citation(
        "Chung et al. 2013",
        "Chung, Y., S. Rabe-Hesketh, V. Dorie, A. Gelman and J. Liu. 2013. A nondegenerate penalized "
        "likelihood estimator for variance parameters in multilevel models. Psychometrika 78: 685-709.",
    ),
]
MARTS: dict[str, Shown | str] = {
    "model_fits": Shown("whole", ("family", "terms", "converged", "selected")),
    "model_checks": "it has the total catch of all hauls",
    "model_effects": "it has a rate for every level",
    "model_influence": "it describes every year's hauls",
    "model_parameters": "it has a rate for every level",
    "model_residuals": "its points are single hauls",
    "model_years": "it has every year's observed catch",
}
MOST_SERIES_NAMED = 5


def _describe_fields(analysis: ModelKeys) -> Iterator[str]:
    yield (
        "The term space is a Matérn field of smoothness 1, approximated on a triangular mesh (Lindgren et "
        "al. 2011)."
    )
    if analysis.space_by:
        yield f"Each {listing(analysis.space_by)} had a further field with the same range."
    if analysis.space_persists:
        yield "The yearly fields were a first-order autoregressive series."
    if analysis.adds_random_effects:
        yield "The SDs of the smooths and fields had a Rayleigh prior of scale 1 (Chung et al. 2013)."
    if analysis.space == "auto":
        yield "Each model was tried with and without its fields."
    yield "Predictions are means over the fields, and the intervals include the fields' error."


def _describe(method: Method, name: str, analysis: ModelKeys, results: Results) -> Iterator[str]:
    yield (
        f"catch was fitted with {method.label}, with the log of effort as an offset, by maximum likelihood "
        "with the Laplace approximation."
    )
    tried = [rows for key, rows in results.series("model_fits").items() if key[0] == name]
    chosen = [(row, len(rows)) for rows in tried for row in rows if row["selected"]]
    for row, count in chosen[:MOST_SERIES_NAMED]:
        why = f", which was chosen by its {CRITERIA[analysis.choose_by]} from {count:,} models" * (count > 1)
        series = series_name(row["species"], row["disposition"])
        yield f"For {series} the model was {FAMILIES[row['family']]} with the terms {row['terms']}{why}."
    if len(chosen) > MOST_SERIES_NAMED:
        yield "The table model_fits gives the models of the other species."
    if analysis.candidates:
        yield f"The candidate terms were {listing([':'.join(term) for term in analysis.candidates])}."
    if analysis.choose_by == "cross_validation" and any(count > 1 for _, count in chosen):
        units = "neighbouring hauls" if analysis.has_space else "whole trips"
        yield f"Cross-validation had five folds of {units}, and scored the Poisson deviance."
    if analysis.safer_families:
        yield "The negative binomial, or else the Tweedie, was kept unless another family was clearly better."
    if analysis.has_space:
        yield from _describe_fields(analysis)
    if analysis.year_effect == "partly_pooled":
        spline = ", plus a spline" * (analysis.has_space and analysis.adds_random_effects)
        yield f"The trend over years was a random walk with drift{spline}."
    if analysis.adds_random_effects:
        yield "Predictions were scaled so that those of the observed hauls add up to their catch."
    if analysis.kind == "index" and results.study.grid:
        yield "The index is the sum over the grid of each cell's area times its predicted catch rate."
    elif analysis.kind == "index":
        yield "The index is the mean catch rate predicted for all of the hauls, set to each year in turn."
    else:
        yield (
            "Bycatch is the catch that observers saw, plus the prediction for the rest of the logbook's "
            "effort. Covariates beyond the observed range were set to its edge. The intervals include the "
            "noise of the unobserved catch and the error of effort."
        )
    yield (
        "The error of the parameters includes that of the variances, and was raised by the design effect "
        "where trips varied more than the model allows (Rao and Scott 1981). The fit was checked with "
        "randomised quantile residuals (Dunn and Smyth 1996)."
    )


_method = partial(
    Method,
    label="a generalised additive mixed model",
    citations=CITATIONS,
    also_cites=SPACE_CITATIONS,
    describe=_describe,
    sections=sections,
    marts=MARTS,
)
METHODS = [
    _method(
        name="model",
        keys=ModelAnalysis,
        interval_name="prediction interval",
        formula=SUM_OF_STRATA,
        covers_observed_catch=True,
    ),
    _method(
        name="model_index", keys=ModelIndexAnalysis, interval_name="confidence interval", observed_rate=None
    ),
]
