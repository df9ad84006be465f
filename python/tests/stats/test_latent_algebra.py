"""The engine against dense algebra, scipy's distributions, mpmath and finite differences."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, sparse, special, stats

from bycatch.stats.latent import families, tweedie
from bycatch.stats.latent.cholesky import CholeskyFactor, Pattern
from bycatch.stats.latent.laplace import LaplacePoint
from bycatch.stats.latent.problem import EffectBlock, Latent, LatentProblem

seeds = st.integers(0, 2**32 - 1)
quick = settings(max_examples=8, deadline=None, derandomize=True, database=None)
FAMILIES = {
    families.Poisson: [],
    families.Bernoulli: [],
    families.NegativeBinomial: [0.8],
    families.NegativeBinomial1: [0.9],
    families.Tweedie: [0.3, -0.4],
    families.Gamma: [-0.5],
    families.Lognormal: [-0.5],
}


def mesh(side):
    line = sparse.diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sparse.csr_array(sparse.kronsum(line, line))


def scattered(seed):
    root = sparse.random_array((400, 400), density=0.003, rng=np.random.default_rng(seed))
    return sparse.csr_array(root @ root.T + sparse.eye_array(400))


@quick
@given(seeds.map(scattered) | st.sampled_from([3, 25]).map(mesh))
def test_the_sparse_factor_agrees_with_dense_algebra(matrix):
    pattern, dense = Pattern(matrix), matrix.toarray()
    factor, inverse = CholeskyFactor(pattern, pattern.values_of(matrix)), np.linalg.inv(dense)
    assert bool(pattern.rounds) == (len(dense) > 9)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(dense)[1])
    np.testing.assert_allclose(factor.solve(np.eye(len(dense))), inverse, atol=1e-10)
    np.testing.assert_allclose(factor.inverse(), inverse[pattern.rows, pattern.columns], atol=1e-10)
    root = factor.correlate(np.eye(len(dense)))
    np.testing.assert_allclose(root @ root.T, inverse, atol=1e-10)


def test_a_mesh_of_twenty_thousand_values_stays_sparse():
    matrix = mesh(141)
    pattern = Pattern(matrix)
    assert pattern.fronts.entries < 0.01 * 141**4
    # The eigenvalues of a Kronecker sum are the sums of those of its parts.
    line = 2.1 - 2 * np.cos(np.pi * np.arange(1, 142) / 142)
    assert CholeskyFactor(pattern, pattern.values_of(matrix)).log_determinant == pytest.approx(
        np.log(line[:, None] + line).sum()
    )


def test_a_matrix_that_is_not_positive_definite_has_no_factor():
    matrix = mesh(25) - 3 * sparse.eye_array(625)
    pattern = Pattern(matrix)
    with pytest.raises(np.linalg.LinAlgError):
        CholeskyFactor(pattern, pattern.values_of(matrix))


def problem_of(family, random, rows=500):
    """Trips crossed with a random walk, and a dense block."""
    steps = sparse.eye_array(6) - sparse.eye_array(6, k=-1)
    blocks = [
        EffectBlock("trip", 200),
        EffectBlock("walk", 6, steps.T @ steps),
        EffectBlock("spline", 3, is_dense=True),
    ]
    columns = [np.eye(size)[random.integers(size, size=rows)] for size in (200, 6)]
    design = sparse.csr_array(np.hstack([*columns, random.normal(0, 0.5, (rows, 3))]))
    y = {
        families.Bernoulli: random.integers(2, size=rows),
        families.Tweedie: random.gamma(random.poisson(1, rows), 1),
        **dict.fromkeys([families.Gamma, families.Lognormal], random.gamma(2, 1, rows)),
    }.get(family, random.negative_binomial(1, 0.4, rows))
    fixed = sparse.csr_array(np.column_stack([np.ones(rows), random.normal(size=rows)]))
    weights, offset = random.integers(1, 3, rows), random.normal(0, 0.3, rows)
    return LatentProblem(
        family, y * 1.0, weights * 1.0, offset, fixed, Latent(blocks, design), 0.1 * np.eye(2)
    ), design


@pytest.mark.parametrize("family", FAMILIES)
@settings(quick, max_examples=3)
@given(seeds)
def test_the_gradient_agrees_with_finite_differences(family, seed):
    random = np.random.default_rng(seed)
    problem, _ = problem_of(family, random)
    at = np.concatenate([random.normal(0, 0.3, 2), random.uniform(-0.8, 0.8, 3), FAMILIES[family]])
    differences = [
        (LaplacePoint(problem, at + step).objective - LaplacePoint(problem, at - step).objective) / 2e-4
        for step in 1e-4 * np.eye(len(at))
    ]
    assert LaplacePoint(problem, at).gradient == pytest.approx(differences, rel=1e-4, abs=1e-3)


def test_the_laplace_approximation_is_exact_for_a_normal_response():
    problem, design = problem_of(families.Lognormal, np.random.default_rng(1))
    problem.weights[:] = 1
    beta, sds, variance = np.array([0.2, -0.1]), np.array([0.5, 0.3, 0.7]), 0.4
    scaled = design.toarray() * sds[problem.latent.block_of]
    covariance = scaled @ np.linalg.solve(
        problem.latent.priors.at([]).matrix.toarray(), scaled.T
    ) + variance * np.eye(500)
    exact = stats.multivariate_normal(problem.offset + problem.fixed @ beta, covariance).logpdf(
        np.log(problem.y)
    )
    found = LaplacePoint(problem, np.concatenate([beta, sds, [np.log(variance)]])).log_likelihood
    assert found == pytest.approx(exact - np.log(problem.y).sum())


@pytest.mark.parametrize(
    ("family", "reference"),
    [
        (families.Poisson, lambda mean, _: stats.poisson(mean)),
        (families.NegativeBinomial, lambda mean, theta: stats.nbinom(theta, theta / (theta + mean))),
        (families.NegativeBinomial1, lambda mean, phi: stats.nbinom(mean / phi, 1 / (1 + phi))),
        (families.Gamma, lambda mean, phi: stats.gamma(1 / phi, scale=mean * phi)),
        (families.Lognormal, lambda median, phi: stats.lognorm(np.sqrt(phi), scale=median)),
    ],
)
def test_each_family_is_scipys(family, reference):
    y, eta = np.array([0.0, 1, 2, 7, 400]) + 0.3 * (not family.is_discrete), np.array([-3.0, 0, 2, 1, 6])
    own = family(y, np.array(FAMILIES[family]))
    expected = reference(np.exp(eta), own.named().get("dispersion", [None])[0])
    assert own.log_density(eta).value == pytest.approx(
        (expected.logpmf if family.is_discrete else expected.logpdf)(y)
    )
    assert own.cdf(y, eta) == pytest.approx(expected.cdf(y))
    assert own.mean(eta) == pytest.approx(expected.mean())
    assert own.variance(own.mean(eta)) == pytest.approx(expected.var())


def tweedie_at(y, dispersion, power):
    low, high = families.POWERS
    return families.Tweedie(
        np.atleast_1d(y), np.array([np.log(dispersion), special.logit((power - low) / (high - low))])
    )


@mpmath.workdps(40)
def precise_log_density(y, mean, dispersion, power):
    """A Poisson number of gamma amounts, summed term by term each way until the terms no longer count."""
    y, mean, dispersion, power = map(mpmath.mpf, (y, mean, dispersion, power))
    number, shape = mean ** (2 - power) / dispersion / (2 - power), (2 - power) / (power - 1)
    scale = dispersion * (power - 1) * mean ** (power - 1)
    middle, total = max(int(y ** (2 - power) / dispersion / (2 - power)), 1), 0
    for count, way in ((middle, 1), (middle - 1, -1)):
        while count > 0:
            logged = count * mpmath.log(number) + count * shape * mpmath.log(y / scale)
            term = mpmath.exp(logged - mpmath.loggamma(count + 1) - mpmath.loggamma(count * shape))
            total, count = total + term, count + way if term > total * 1e-25 else 0
    return float(mpmath.log(total / y) - number - y / scale)


@pytest.mark.parametrize("power", [1.011, 1.1, 1.5, 1.9, 1.989])
@pytest.mark.parametrize("dispersion", [0.02, 1, 200])
def test_the_tweedie_density_agrees_with_high_precision_values(power, dispersion):
    y, mean = np.array([1e-6, 0.03, 1, 40, 3000]), np.array([0.01, 1, 1, 5, 2500])
    expected = [precise_log_density(*pair, dispersion, power) for pair in zip(y, mean, strict=True)]
    assert tweedie_at(y, dispersion, power).log_density(np.log(mean)).value == pytest.approx(
        expected, rel=1e-9, abs=1e-8
    )


@pytest.mark.parametrize(("dispersion", "power"), [(2, 1.3), (0.5, 1.6), (0.01, 1.5)])
def test_the_tweedie_distribution_function_is_the_integral_of_its_density(dispersion, power):
    def density(y):
        return np.exp(tweedie_at(y, dispersion, power).log_density(np.log([3.0])).value[0])

    expected = density(0.0) + integrate.quad(density, 0, 3.1)[0]
    assert tweedie.cdf(np.array([3.1]), np.array([3.0]), dispersion, power) == pytest.approx(
        [expected], rel=1e-6
    )
