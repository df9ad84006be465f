"""What each term of a fitted model does."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from bycatch.stats.arrays import Floats, Mask, sum_by
from bycatch.stats.model.clustering import design_effect
from bycatch.stats.model.data import SITE, YEAR, Predictors
from bycatch.stats.model.design import ModelDesign
from bycatch.stats.model.fit import FittedModel, ModelPart
from bycatch.stats.model.formula import Names

POINTS = 25
MOST_LEVELS = 200


@dataclass(frozen=True)
class Effect:
    """A term's effect on the linear predictor, less its mean over the hauls."""

    name: str
    # The settings at which it is given.
    at: Predictors
    variables: Names
    estimate: Floats
    se: Floats
    # Its mean over each year's hauls, by the year's code. NaN for a year with none.
    by_year: Floats


def _terms_to_show(design: ModelDesign) -> Iterator[tuple[str, Names, Mask, Mask]]:
    """Each effect's name, variables, and fixed and latent columns.

    A term is shown within any interaction that contains it, since alone it would depend on the coding (Fox
    2003).
    """
    fixed = [each.term.factors + each.term.covariates for each in design.fixed]
    latent = [each.term.factors for each in design.random]
    latent += [(SITE, *each.term.factors) for each in design.fields] + [(name,) for name in design.splines]
    whole = [names for names in fixed[1:] if not any(set(names) < set(other) for other in fixed)]
    if (YEAR,) in latent and not any(YEAR in names for names in whole):
        whole.insert(0, (YEAR,))
    is_apart = design.is_random & np.array([names != (YEAR,) for names in latent], bool)
    for names in whole:
        columns = np.zeros(design.fixed_width, bool)
        for each, own in zip(design.fixed, fixed, strict=True):
            columns[each.span] = set(own) <= set(names)
        blocks = np.array([set(own) <= set(names) for own in latent], bool) & ~is_apart
        yield ":".join(names), names, columns[design.kept], blocks[design.latent.block_of]
    if design.fields:
        is_lasting = np.array([SITE in own and YEAR not in own for own in latent])
        yield "space", (SITE,), np.zeros(len(design.kept), bool), is_lasting[design.latent.block_of]
    for block in np.flatnonzero(is_apart):
        name = f"random({design.blocks[block].name})"
        yield name, latent[block], np.zeros(len(design.kept), bool), design.latent.block_of == block


def _settings(model: FittedModel, names: Names) -> Predictors:
    """The hauls' combinations of its factors, by a grid of its last covariate and the ends of any others."""
    rows, design = model.hauls.rows, model.design
    if SITE in names:
        # A field is shown as a map, whose cells hide single hauls.
        return rows.take(slice(0))
    factors, covariates = [n for n in names if n in rows.codes], [n for n in names if n in rows.values]
    firsts = np.unique(rows.key(factors, design.sizes), return_index=True)[1]
    grids = [np.linspace(*design.scales[n][:2], POINTS if n == covariates[-1] else 2) for n in covariates]
    grid = np.array(list(product(*map(np.unique, grids))))
    settings = rows.take(
        firsts.repeat(len(grid))
        if len(firsts) * len(grid) <= MOST_LEVELS * POINTS ** bool(covariates)
        else firsts[:0]
    )
    values = {name: np.resize(grid[:, place], len(settings)) for place, name in enumerate(covariates)}
    return Predictors(settings.codes, {**settings.values, **values})


def effects(model: FittedModel, part: ModelPart) -> Iterator[Effect]:
    """Each term's effect, with SEs that allow for the design effect. One with too many levels has no rows."""
    design, hauls, point = model.design, model.hauls, part.fit.point
    share, year = hauls.count / hauls.count.sum(), hauls.rows.year
    year_share = sum_by(year, share, design.sizes[YEAR])
    inflation = max(design_effect(model, part).ratio, 1)
    for name, variables, fixed, latent in _terms_to_show(design):
        at, scales = _settings(model, variables), point.scales * latent
        by_beta = ((design.fixed_matrix(at)[:, design.kept].toarray() - share @ design.haul_fixed) * fixed).T
        by_value = ((design.latent_matrix(at).toarray() - share @ design.haul_latent) * scales).T
        gradient = by_beta + point.mode_by_beta.T @ by_value
        variance = (gradient * (part.fit.covariance[: len(gradient), : len(gradient)] @ gradient)).sum(axis=0)
        variance += (by_value * point.curvature.solve(by_value)).sum(axis=0)
        own = design.haul_fixed @ (point.beta * fixed) + design.haul_latent @ (scales * point.mode)
        by_year = sum_by(year, share * own, len(year_share)) / np.where(year_share > 0, year_share, np.nan)
        estimate = point.beta @ by_beta + point.mode @ by_value
        yield Effect(
            name, at, variables, estimate, np.sqrt(inflation * np.maximum(variance, 0)), by_year - share @ own
        )
