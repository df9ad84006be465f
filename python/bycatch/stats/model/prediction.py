"""Predicts any number of rows in one pass, and keeps only what each group of them needs for its error."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by
from bycatch.stats.latent.laplace import LaplacePoint
from bycatch.stats.latent.posterior import LatentDraws
from bycatch.stats.model.data import Predictors, Targets
from bycatch.stats.model.field_means import bias_correction
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.means import (
    known_effects,
    linear_predictor,
    marginal_rate,
    mean_over,
    unknown_variance,
)

ROWS_AT_ONCE = 100_000
DRAWN_AT_ONCE = 500
DIFFERENCE = 1e-5
# A draw this high is far outside any interval, and a higher one would overflow in single precision.
HIGHEST_ETA = 50


@dataclass(frozen=True)
class GroupPrediction:
    """The predicted catch of groups of rows, with one entry or row for each group.

    `fixed` and `latent` are the group's design rows, averaged with their predicted catch as the weight. A
    change in the coefficients moves the group's catch as it moves this one row: exactly for the effects of
    levels, and to first order for slopes and smooths.
    """

    model: FittedModel
    targets: Targets
    effort: Floats
    catch: Floats
    fixed: sparse.csr_array
    latent: sparse.csr_array
    is_estimable: Mask
    # The catch from rows that are outside the hauls' range of any covariate, and of each.
    extrapolated: Floats
    extrapolated_by: dict[str, Floats]
    # The mean over the fields, divided by the value at their mode. The catches above include it.
    bias_correction: Floats

    @property
    def groups(self) -> Predictors:
        return self.targets.groups

    def eta(self, point: LaplacePoint) -> Floats:
        return linear_predictor(self.model.design, point, self.fixed, self.latent)

    def part_mean(self, point: LaplacePoint, shift: float = 0, parameters: Floats | None = None) -> Floats:
        """A part's mean at each group's average row. Other `parameters` give only its SDs and dispersion."""
        _, sds, own, _ = point.problem.split(point.parameters if parameters is None else parameters)
        variance = unknown_variance(self.model.design, point, self.latent, sds)
        return mean_over(point.problem.family(np.empty(0), own), self.eta(point) + shift, variance)

    def mean_at(self, points: list[LaplacePoint]) -> Floats:
        return np.prod([self.part_mean(point) for point in points], axis=0)

    @property
    def scale(self) -> Floats:
        """The factor that turns the mean at each group's average row into the group's catch."""
        return self.catch / self.bias_correction / self.mean_at(self.model.points)


def summing(index: Integers, weights: Floats, length: int) -> sparse.csr_array:
    """The matrix that gives weighted sums by `index`."""
    return sparse.csc_array((weights, index, np.arange(len(index) + 1)), (length, len(index))).tocsr()


def predict(model: FittedModel, targets: Targets) -> GroupPrediction:
    design, count = model.design, len(targets.groups)
    fixed_sums, latent_sums = (sparse.csr_array((count, n)) for n in (design.fixed_width, design.latent.size))
    catch, extrapolated, by_covariate = np.zeros(count), np.zeros(count), dict[str, Floats]()
    for start in range(0, len(targets.group), ROWS_AT_ONCE):
        own = slice(start, start + ROWS_AT_ONCE)
        rows, group = targets.rows(own), targets.group[own]
        fixed, latent = design.fixed_matrix(rows), design.latent_matrix(rows)
        rate = model.calibration * model.rate_unit * marginal_rate(design, model.points, fixed, latent)
        mean = rate * targets.effort[own]
        sums, outside = summing(group, mean, count), design.is_outside(rows)
        fixed_sums, latent_sums = fixed_sums + sums @ fixed, latent_sums + sums @ latent
        catch += sum_by(group, mean, count)
        if outside:
            extrapolated += sums @ np.logical_or.reduce(list(outside.values()))
        for name, is_outside in outside.items():
            by_covariate[name] = by_covariate.get(name, 0) + sums @ is_outside
    average = sparse.diags_array(1 / np.where(catch > 0, catch, 1))
    fixed, latent = (sparse.csr_array(average @ sums) for sums in (fixed_sums, latent_sums))
    effort, is_estimable = sum_by(targets.group, targets.effort, count), design.is_estimable(fixed)
    times = bias_correction(design, model.field_means, fixed, latent)
    by_covariate = {name: times * own for name, own in by_covariate.items()}
    catch, extrapolated = times * catch, times * extrapolated
    return GroupPrediction(
        model, targets, effort, catch, fixed, latent, is_estimable, extrapolated, by_covariate, times
    )


def delta_method_se(prediction: GroupPrediction, sums: sparse.csr_array) -> Floats:
    """The SE of sums of the groups' catch, from the error that the model gives its parameters and effects."""
    design, variance = prediction.model.design, np.zeros(sums.shape[0])
    for part in prediction.model.parts:
        point, count = part.fit.point, len(design.kept)
        rate = prediction.catch / prediction.part_mean(point) / (2 * DIFFERENCE)
        slope = rate * (prediction.part_mean(point, DIFFERENCE) - prediction.part_mean(point, -DIFFERENCE))
        by_eta = sums @ sparse.diags_array(slope)
        by_value = ((by_eta @ prediction.latent).toarray() * point.scales).T
        gradient = [(by_eta @ prediction.fixed).toarray()[:, design.kept].T + point.mode_by_beta.T @ by_value]
        for step in DIFFERENCE * np.eye(len(point.parameters))[count:]:
            above, below = (prediction.part_mean(point, 0, point.parameters + way * step) for way in (1, -1))
            gradient.append((sums @ (rate * (above - below)))[None])
        stacked = np.vstack(gradient)
        variance += (stacked * (part.fit.covariance @ stacked)).sum(axis=0)
        variance += (by_value * point.curvature.solve(by_value)).sum(axis=0)
    return np.sqrt(variance)


def drawn_sums(
    prediction: GroupPrediction, draws: list[LatentDraws], sums: sparse.csr_array
) -> Iterator[tuple[slice, Floats]]:
    """Yields slices of the rows of `sums`, with their sums of the groups' expected catch in each draw."""
    design, parts = prediction.model.design, prediction.model.parts
    fixed, latent = prediction.fixed[:, design.kept], prediction.latent[:, known_effects(design)]
    # Draws of fields are many, and so have single precision.
    precision = draws[0].beta.dtype
    rows_of = sparse.hstack([fixed, latent], format="csr", dtype=precision)
    values = [np.vstack([each.beta, each.effects]) for each in draws]
    sums = sparse.csr_array(sums.multiply(prediction.scale), dtype=precision)
    sums.eliminate_zeros()
    for start in range(0, sums.shape[0], DRAWN_AT_ONCE):
        rows = sums[start : start + DRAWN_AT_ONCE].tocsc()
        groups = np.flatnonzero(np.diff(rows.indptr))
        totals = np.zeros((rows.shape[0], draws[0].beta.shape[1]))
        for own in np.array_split(groups, len(groups) // DRAWN_AT_ONCE + 1):
            catch: Floats | float = 1.0
            for part, drawn, (_, _, variances) in zip(parts, values, draws, strict=True):
                sds, dispersions = np.split(variances, [len(design.blocks)])
                family = part.fit.point.family
                eta = rows_of[own] @ drawn + family.shift_of_mean(dispersions)
                np.minimum(eta, HIGHEST_ETA, out=eta)
                catch = catch * mean_over(family, eta, (sds[design.averaged] ** 2).sum(axis=0))
            totals += rows[:, own] @ catch
        yield slice(start, start + DRAWN_AT_ONCE), totals


def all_drawn_sums(prediction: GroupPrediction, draws: list[LatentDraws], sums: sparse.csr_array) -> Floats:
    return np.vstack([totals for _, totals in drawn_sums(prediction, draws, sums)])
