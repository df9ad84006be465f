"""What a model fits where its keys leave the choice to the hauls."""

from bycatch.methods.model.inputs import AnalysisData
from bycatch.methods.model.keys import COUNT_FAMILIES
from bycatch.stats.model.clustering import can_estimate_trip_sd
from bycatch.stats.model.data import TRIP, YEAR, ModelHauls
from bycatch.stats.model.formula import ModelFormula

SEED = 1
# The Poisson is the limit of both negative binomials, so it needs no trial of its own.
AUTO_COUNTS = ("negative_binomial", "negative_binomial_1")
# The delta-lognormal's mean is biased unless positive catches really are lognormal (Myers and Pepin 1990).
AUTO_WEIGHTS = ("tweedie", "delta_gamma")


def families(analysis: AnalysisData, hauls: ModelHauls) -> list[str]:
    named = analysis.keys.family
    if named == ["auto"]:
        return list(AUTO_COUNTS if hauls.are_counts and not analysis.study.raises_amounts else AUTO_WEIGHTS)
    return [name for name in dict.fromkeys(named) if hauls.are_counts or name not in COUNT_FAMILIES]


def formula(analysis: AnalysisData, hauls: ModelHauls) -> ModelFormula:
    """By default, year by stratum and trip are random, so that neither one's luck is raised to the fleet."""
    keys, random = analysis.keys, list(map(tuple, analysis.keys.random))
    if keys.adds_random_effects:
        strata = dict.fromkeys(
            name for term in keys.fixed_terms for name in term if name in keys.fixed_factors
        )
        random = [(YEAR, *strata)] + [(TRIP,)] * (TRIP in keys.random_ids and can_estimate_trip_sd(hauls))
    numbers, smooths = frozenset(analysis.value_columns), tuple(keys.smooths)
    return ModelFormula(
        keys.year_effect,
        numbers,
        (),
        smooths,
        tuple(random),
        is_calibrated=keys.adds_random_effects,
        fields=((), *((name,) for name in keys.space_by)) * keys.has_space,
        persists=keys.space_persists,
        has_sd_priors=keys.adds_random_effects and keys.has_space,
    ).plus(keys.fixed_terms)
