"""A fit's parameters in the user's own units."""

from collections.abc import Iterator, Mapping, Sequence
from operator import eq
from typing import NamedTuple

import numpy as np

from bycatch.phrases import natural_order
from bycatch.stats.latent.families import Tweedie
from bycatch.stats.latent.optimise import ZERO_SD
from bycatch.stats.model.design import independent_columns
from bycatch.stats.model.fit import PROPORTION, FittedModel, ModelPart
from bycatch.stats.space.matern import RANGE


class Parameter(NamedTuple):
    parameter: str
    estimate: float
    se: float


def _coefficients(
    model: FittedModel, part: ModelPart, labels: Mapping[str, Sequence[str]]
) -> Iterator[Parameter]:
    """Levels are listed by name and compared with the first, whichever the fit took as its reference."""
    design, order, shown = model.design, list[int](), []
    for columns in design.fixed:
        term = columns.term
        levels = {
            column: [labels[factor][code] for factor, code in zip(term.factors, codes, strict=True)]
            for column, codes in enumerate(design.levels(columns).T, columns.start)
        }
        by_name = sorted(levels, key=lambda column: list(map(natural_order, levels[column])))
        firsts = [min(names, key=natural_order) for names in zip(*levels.values(), strict=True)]
        order += sorted(by_name, key=lambda column: any(map(eq, levels[column], firsts)))
        shown += [(column, term, ", ".join(levels[column])) for column in by_name]
    kept = independent_columns(design.aliases.T @ design.aliases, order)
    contrasts = np.linalg.inv(design.aliases[:, kept])
    variances = (contrasts @ part.fit.covariance[: len(kept), : len(kept)] * contrasts).sum(axis=1)
    found = dict(
        zip(kept, zip(contrasts @ part.fit.point.beta, np.sqrt(variances), strict=True), strict=True)
    )
    for column, term, level in shown:
        if column in found:
            unit = float(np.prod([design.scales[name].sd for name in term.covariates]))
            shift = np.log(model.rate_unit) if column == 0 and part.name != PROPORTION else 0
            beta, se = found[column]
            yield Parameter(f"{term.name}: {level}" if level else term.name, beta / unit + shift, se / unit)


def parameters(
    model: FittedModel, part: ModelPart, labels: Mapping[str, Sequence[str]]
) -> Iterator[Parameter]:
    """`labels` names each factor's levels. An SD at 0 has no SE, since its error is then on one side."""
    design, point = model.design, part.fit.point
    count, ses = len(design.kept), np.sqrt(part.fit.covariance.diagonal())
    yield from _coefficients(model, part, labels)
    for block, sd, se in zip(design.blocks, np.abs(point.sds), ses[count:], strict=False):
        yield Parameter(f"sd {block.name}", *((sd, se) if sd >= ZERO_SD else (0, np.nan)))
    own = slice(count + len(design.blocks), len(ses) - len(point.shapes))
    for shape, value, se in zip(design.latent.priors.shapes, point.shapes, ses[own.stop :], strict=True):
        if shape.name == RANGE:
            yield Parameter(shape.name, np.exp(value), np.exp(value) * se)
        else:
            yield Parameter(shape.name, np.tanh(value), se / np.cosh(value) ** 2)
    if design.mesh:
        yield Parameter("resolution", design.mesh.cutoff, np.nan)
    named, covariance = point.family.named(), part.fit.covariance[own, own]
    values = np.array([value for value, _ in named.values()])
    slopes = np.diag([slope for _, slope in named.values()])
    if isinstance(point.family, Tweedie):
        # φ has the unit of the catch to the power 2 − p.
        scale = model.catch_unit ** (2 - point.family.power)
        values[0] *= scale
        slopes[0] = scale * slopes[0, 0], -values[0] * np.log(model.catch_unit) * slopes[1, 1]
    is_at_limit = point.problem.is_signless[own] & (np.abs(point.parameters[own]) < ZERO_SD)
    own_ses = np.where(is_at_limit, np.nan, np.sqrt((slopes @ covariance * slopes).sum(axis=1)))
    yield from map(Parameter, named, values, own_ses)
    if design.formula.is_calibrated and part.name != PROPORTION:
        yield Parameter("calibration", model.calibration, np.nan)
