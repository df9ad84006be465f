"""The Laplace approximation to the likelihood, and its exact gradient."""

from functools import cached_property

import numpy as np
from scipy import sparse

from bycatch.stats.arrays import Floats
from bycatch.stats.latent.curvature import Curvature, PosteriorSummary
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.latent.families import Family, LogDensity
from bycatch.stats.latent.prior import LatentPrior
from bycatch.stats.latent.problem import LatentProblem

MOST_STEPS = 60
MOST_HALVINGS = 30
# Below this gain Newton's steps are safe, and rounding would hide whether they climb.
SAFE_GAIN = 1e-5
# An SD that is exactly 0 would divide its own gradient.
LEAST_SD = 1e-7
# This many solves cost about as much as one factorisation.
MOST_CONJUGATE_STEPS = 12
COSTLY_MODE_TOLERANCE = 1e-8


class LaplacePoint:
    """The likelihood at one vector of parameters.

    ln L = Σ ℓ(η̂) − v̂ᵀRv̂/2 + ln|R|/2 − ln|H|/2, where v̂ is the mode of the latent values, R their precision
    and H their precision given the data (Skaug and Fournier 2006).

    Parameters
    ----------
    problem : LatentProblem
    parameters : array
        β, the SDs, the family's own and the shapes.
    near : LaplacePoint, optional
        A point whose mode and family are used as a start.
    """

    # The determinant moves with the first power of the mode's error, so the mode is found more finely than β.
    mode_tolerance = 1e-16

    def __init__(
        self, problem: LatentProblem, parameters: Floats, near: "LaplacePoint | None" = None
    ) -> None:
        self.problem, self.parameters, latent = problem, parameters, problem.latent
        if latent.is_costly:
            self.mode_tolerance = max(self.mode_tolerance, COSTLY_MODE_TOLERANCE)
        self.beta, sds, own, self.shapes = problem.split(parameters)
        has_shapes = near is not None and np.array_equal(self.shapes, near.shapes)
        self.prior: LatentPrior = near.prior if near and has_shapes else latent.priors.at(self.shapes)
        self.sds = np.where(np.abs(sds) < LEAST_SD, LEAST_SD, sds)
        self.scales = np.append(self.sds, 1)[latent.block_of]
        has_family = near is not None and np.array_equal(own, near.family.parameters)
        self.family: Family = near.family if near and has_family else problem.family(problem.y, own)
        self._fixed_part = problem.offset + problem.fixed @ self.beta
        start = np.zeros(latent.size)
        if near:
            # The effects σv stay as they were, or shrink with σ: a start that cannot overflow.
            start = near.mode * np.clip(near.scales / self.scales, -1, 1)
            if "mode_by_beta" in vars(near) and np.array_equal(near.sds, self.sds):
                start += near.mode_by_beta @ (self.beta - near.beta)
        self._move_to(start)
        if not np.isfinite(self.log_joint):
            raise NoFit("its likelihood is too small to compute")
        self._find_mode(near.curvature if near else None)

    @property
    def log_likelihood(self) -> float:
        return self.log_joint + (self.prior.log_determinant - self.curvature.log_determinant) / 2

    @property
    def objective(self) -> float:
        latent = self.problem.latent
        penalty = latent.priors.penalty(self.shapes)[0] + latent.has_sd_prior @ (
            self.sds**2 / 2 - np.log(np.abs(self.sds))
        )
        return self.log_likelihood - float(self.beta @ self.problem.penalty @ self.beta) / 2 - float(penalty)

    def log_density_at(self, eta: Floats) -> LogDensity:
        return self.family.log_density(eta)

    def _move_to(self, mode: Floats) -> None:
        latent, weights = self.problem.latent, self.problem.weights
        self.mode, self.eta = mode, self._fixed_part + latent.times(self.scales * mode)
        self.log_density: LogDensity = self.log_density_at(self.eta)
        self._prior_gradient = self.prior.matrix @ mode
        self.log_joint = float(weights @ self.log_density.value - mode @ self._prior_gradient / 2)

    def _slope(self) -> Floats:
        by_row = self.problem.weights * self.log_density.first
        return self.scales * self.problem.latent.transposed_times(by_row) - self._prior_gradient

    def _conjugate_gradients(self, older: Curvature) -> None:
        """Nears the mode by conjugate gradients, with an older factor as the preconditioner."""
        latent, weights = self.problem.latent, self.problem.weights
        direction, last_slope, last_gain = np.zeros(latent.size), np.zeros(latent.size), np.inf
        for _ in range(MOST_CONJUGATE_STEPS):
            slope = self._slope()
            step = older.solve(slope)
            if not (gain := float(slope @ step)) > self.mode_tolerance / 10:
                return
            direction = step + max((gain - last_slope @ step) / last_gain, 0) * direction
            along = latent.times(self.scales * direction)
            curvature = direction @ (self.prior.matrix @ direction)
            curvature -= weights @ (self.log_density.second * along**2)
            start, log_joint, last_slope, last_gain = self.mode, self.log_joint, slope, gain
            self._move_to(start + direction * (slope @ direction) / curvature)
            if not self.log_joint > log_joint - SAFE_GAIN * (gain < SAFE_GAIN):
                self._move_to(start)
                return

    def _find_mode(self, older: Curvature | None) -> None:
        latent, weights = self.problem.latent, self.problem.weights
        last_gain = np.inf
        for _ in range(MOST_STEPS):
            if older and latent.is_costly:
                self._conjugate_gradients(older)
            self.information = -weights * self.log_density.second
            try:
                self.curvature = Curvature(latent, self.prior, self.scales, self.information)
                is_concave = True
            except np.linalg.LinAlgError:
                self.curvature = Curvature(latent, self.prior, self.scales, np.abs(self.information))
                is_concave = False
            slope, older = self._slope(), self.curvature
            step = self.curvature.solve(slope)
            gain = float(slope @ step)
            if is_concave and (gain < self.mode_tolerance or last_gain <= gain < SAFE_GAIN):
                if gain > LaplacePoint.mode_tolerance:
                    # One more step squares the error, and needs no new factor.
                    self._move_to(self.mode + step)
                return
            start, log_joint, last_gain = self.mode, self.log_joint, gain
            for halving in range(MOST_HALVINGS):
                self._move_to(start + step / 2**halving)
                if self.log_joint > log_joint or gain < SAFE_GAIN:
                    break
            else:
                break
        raise NoFit("the random effects have no most likely values")

    @cached_property
    def posterior(self) -> PosteriorSummary:
        return self.curvature.posterior()

    @cached_property
    def gradient(self) -> Floats:
        """The gradient of `objective`, with the mode's own movement found by one adjoint solve."""
        problem, latent, log_density = self.problem, self.problem.latent, self.log_density
        variances, effective_df, traces = self.posterior
        skew = variances * log_density.third / 2
        adjoint = self.curvature.solve(self.scales * latent.transposed_times(problem.weights * skew))
        shift = latent.times(self.scales * adjoint)
        score = problem.weights * (log_density.first + skew + log_density.second * shift)
        by_value = self.mode * latent.transposed_times(score)
        by_value += adjoint * latent.transposed_times(problem.weights * log_density.first)
        own = [
            problem.weights @ (value + first * shift + second * variances / 2)
            for value, first, second in self.family.sensitivities(self.eta, log_density)
        ]
        by_beta = problem.fixed_transposed @ score - problem.penalty @ self.beta
        by_sd = latent.by_block(by_value) - effective_df / self.sds
        by_sd += latent.has_sd_prior * (1 / self.sds - self.sds)
        quadratic_forms = [(self.mode + 2 * adjoint) @ (slope @ self.mode) for slope in self.prior.slopes]
        by_shape = (self.prior.log_determinant_slopes - traces - quadratic_forms) / 2
        by_shape -= latent.priors.penalty(self.shapes)[1]
        return np.concatenate([by_beta, by_sd, own, by_shape])

    @cached_property
    def _against_fixed(self) -> tuple[Floats, Floats]:
        fixed, latent = self.problem.fixed_transposed, self.problem.latent
        weighted = sparse.csr_array(
            (fixed.data * self.information[fixed.indices], fixed.indices, fixed.indptr), fixed.shape
        )
        cross = np.hstack([(weighted @ latent.sparse).toarray(), weighted @ latent.dense]) * self.scales
        return (weighted @ self.problem.fixed).toarray(), cross.T

    @cached_property
    def mode_by_beta(self) -> Floats:
        """How the mode moves with each coefficient."""
        return -self.curvature.solve(self._against_fixed[1])

    @cached_property
    def beta_information(self) -> Floats:
        """The precision of β at these SDs. It leaves out the curvature of ln|H|, as lme4's RX does."""
        own, cross = self._against_fixed
        return own + cross.T @ self.mode_by_beta + self.problem.penalty


class RoughPoint(LaplacePoint):
    """The same, to about 0.01 in the log likelihood, which is enough to weigh or to score a fit."""

    mode_tolerance = 1e-4
