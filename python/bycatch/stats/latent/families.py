"""The distributions of a response, with the derivatives that the Laplace approximation needs.

A family is made for given responses and unbounded parameters of its own. η is the linear predictor.
"""

from typing import ClassVar, NamedTuple

import numpy as np
from scipy import special

from bycatch.stats.arrays import Floats
from bycatch.stats.latent import tweedie

# An overdispersion is this plus sinh² of its parameter. That is a log scale for large ones, and yet the
# Poisson is an ordinary point on it, not one at infinity.
LEAST_OVERDISPERSION = 1e-5
# At a power of 1 or 2 the Tweedie has no density.
POWERS = (1.01, 1.99)


class LogDensity(NamedTuple):
    """Each response's log density, and its first three derivatives in η."""

    value: Floats
    first: Floats
    second: Floats
    third: Floats


# The derivatives of a log density, and of its first two derivatives in η, by one parameter.
Sensitivity = tuple[Floats, Floats, Floats]


class Family:
    is_discrete: ClassVar[bool] = True
    # For each of its parameters, whether the sign does not matter.
    squared: ClassVar[tuple[bool, ...]] = ()

    def __init__(self, y: Floats, parameters: Floats) -> None:
        self.y, self.parameters = y, parameters

    @classmethod
    def start(cls, y: Floats, mean: Floats, weights: Floats) -> list[float]:
        return []

    def named(self) -> dict[str, tuple[float, float]]:
        """Each parameter as the field reports it, and its derivative by the unbounded one."""
        return {}

    def log_density(self, eta: Floats) -> LogDensity:
        raise NotImplementedError

    def sensitivities(self, eta: Floats, density: LogDensity) -> list[Sensitivity]:
        return []

    def mean(self, eta: Floats) -> Floats:
        return np.exp(eta)

    def shift_of_mean(self, parameters: Floats) -> Floats | float:
        """What to add to η for the mean that it would have under each column of other parameters."""
        return 0.0

    def variance(self, mean: Floats) -> Floats:
        raise NotImplementedError

    def cdf(self, y: Floats, eta: Floats) -> Floats:
        raise NotImplementedError


class Bernoulli(Family):
    """Presence, with a logit link. `y` may be the share of a row's observations that are positive."""

    def log_density(self, eta: Floats) -> LogDensity:
        chance = special.expit(eta)
        variance = chance * special.expit(-eta)
        return LogDensity(
            self.y * eta - np.logaddexp(0, eta), self.y - chance, -variance, variance * (2 * chance - 1)
        )

    def mean(self, eta: Floats) -> Floats:
        return special.expit(eta)

    def variance(self, mean: Floats) -> Floats:
        return mean * (1 - mean)


class Poisson(Family):
    """Variance μ.

    >>> np.exp(Poisson(np.array([0.0, 2.0]), np.empty(0)).log_density(np.zeros(2)).value) * np.e
    array([1. , 0.5])
    """

    def log_density(self, eta: Floats) -> LogDensity:
        mean = np.exp(eta)
        return LogDensity(self.y * eta - mean - self._log_factorial(), self.y - mean, -mean, -mean)

    def _log_factorial(self) -> Floats:
        return _where_positive(self.y, special.gammaln(self.y[self.y > 0] + 1))

    def variance(self, mean: Floats) -> Floats:
        return mean

    def cdf(self, y: Floats, eta: Floats) -> Floats:
        return special.pdtr(y, np.exp(eta))


class NegativeBinomial(Family):
    """Variance μ + μ²/θ."""

    squared = (True,)

    def __init__(self, y: Floats, parameters: Floats) -> None:
        super().__init__(y, parameters)
        self.size = 1 / (np.sinh(parameters[0]) ** 2 + LEAST_OVERDISPERSION)
        self._size_slope = -np.sinh(2 * parameters[0]) * self.size**2
        caught = y[y > 0]
        self._constant = _where_positive(y, -special.betaln(caught, self.size) - np.log(caught))

    @classmethod
    def start(cls, y: Floats, mean: Floats, weights: Floats) -> list[float]:
        excess = weights @ ((y - mean) ** 2 - mean) / (weights @ mean**2)
        return [float(np.arcsinh(np.sqrt(np.clip(excess, 0.1, 10))))]

    def named(self) -> dict[str, tuple[float, float]]:
        return {"dispersion": (self.size, self._size_slope)}

    def log_density(self, eta: Floats) -> LogDensity:
        log_odds = eta - np.log(self.size)
        odds, total = np.exp(log_odds), self.y + self.size
        share = odds / (1 + odds)
        second = -total * share / (1 + odds)
        value = self._constant + self.y * log_odds - total * np.log1p(odds)
        return LogDensity(value, self.y - total * share, second, second * (1 - 2 * share))

    def sensitivities(self, eta: Floats, density: LogDensity) -> list[Sensitivity]:
        size, odds = self.size, np.exp(eta) / self.size
        share = odds / (1 + odds)
        digammas = _where_positive(self.y, special.digamma(self.y[self.y > 0] + size) - special.digamma(size))
        value = digammas - np.log1p(odds) - density.first / size
        first, second = -share - density.second / size, -share / (1 + odds) - density.third / size
        return [(value * self._size_slope, first * self._size_slope, second * self._size_slope)]

    def variance(self, mean: Floats) -> Floats:
        return mean + mean**2 / self.size

    def cdf(self, y: Floats, eta: Floats) -> Floats:
        return special.betainc(self.size, y + 1, self.size / (self.size + np.exp(eta)))


class NegativeBinomial1(Family):
    """Variance μ(1 + φ)."""

    squared = (True,)

    def __init__(self, y: Floats, parameters: Floats) -> None:
        super().__init__(y, parameters)
        self.excess = np.sinh(parameters[0]) ** 2 + LEAST_OVERDISPERSION
        self._excess_slope = np.sinh(2 * parameters[0])

    @classmethod
    def start(cls, y: Floats, mean: Floats, weights: Floats) -> list[float]:
        return [float(np.arcsinh(np.sqrt(np.maximum(weights @ (y - mean) ** 2 / (weights @ mean) - 1, 0.1))))]

    def named(self) -> dict[str, tuple[float, float]]:
        return {"dispersion": (self.excess, self._excess_slope)}

    def log_density(self, eta: Floats) -> LogDensity:
        size, some = np.exp(eta) / self.excess, self.y > 0
        value, first, second, third = np.tile(-size * np.log1p(self.excess), (4, 1))
        y, k = self.y[some], size[some]
        # The derivatives of ln Γ(y + k) − ln Γ(k) by k, each times that power of k.
        one = k * (special.digamma(y + k) - special.digamma(k))
        two = k**2 * (special.zeta(2, y + k) - special.zeta(2, k))
        three = -2 * k**3 * (special.zeta(3, y + k) - special.zeta(3, k))
        value[some] -= special.betaln(y, k) + np.log(y) + y * np.log1p(1 / self.excess)
        first[some] += one
        second[some] += one + two
        third[some] += one + 3 * two + three
        return LogDensity(value, first, second, third)

    def sensitivities(self, eta: Floats, density: LogDensity) -> list[Sensitivity]:
        slope, common = self._excess_slope / self.excess, np.exp(eta) / (1 + self.excess)
        value = self.y / (1 + self.excess) - density.first - common
        return [(slope * value, -slope * (density.second + common), -slope * (density.third + common))]

    def variance(self, mean: Floats) -> Floats:
        return mean * (1 + self.excess)

    def cdf(self, y: Floats, eta: Floats) -> Floats:
        return special.betainc(np.exp(eta) / self.excess, y + 1, 1 / (1 + self.excess))


class Tweedie(Family):
    """Variance φμ^p."""

    is_discrete = False
    squared = (False, False)

    def __init__(self, y: Floats, parameters: Floats) -> None:
        super().__init__(y, parameters)
        share, width = special.expit(parameters[1]), POWERS[1] - POWERS[0]
        self.dispersion, self.power = np.exp(parameters[0]), POWERS[0] + width * share
        self._power_slope = width * share * (1 - share)
        distinct, place = np.unique(y[y > 0], return_inverse=True)
        parts = tweedie.series(distinct, self.dispersion, self.power)
        self._series = tweedie.Series(*(_where_positive(y, part[place]) for part in parts))

    @classmethod
    def start(cls, y: Floats, mean: Floats, weights: Floats) -> list[float]:
        return [float(np.log(np.maximum(weights @ (y - mean) ** 2 / (weights @ mean**1.5), 0.01))), 0.0]

    def named(self) -> dict[str, tuple[float, float]]:
        return {"dispersion": (self.dispersion, self.dispersion), "power": (self.power, self._power_slope)}

    def _kernel_terms(self, eta: Floats) -> tuple[Floats, Floats]:
        return (
            self.y * np.exp((1 - self.power) * eta) / self.dispersion,
            np.exp((2 - self.power) * eta) / self.dispersion,
        )

    def log_density(self, eta: Floats) -> LogDensity:
        (observed, expected), one, two = self._kernel_terms(eta), 1 - self.power, 2 - self.power
        value = observed / one - expected / two + self._series.value
        return LogDensity(
            value, observed - expected, one * observed - two * expected, one**2 * observed - two**2 * expected
        )

    def sensitivities(self, eta: Floats, density: LogDensity) -> list[Sensitivity]:
        (observed, expected), one, two = self._kernel_terms(eta), 1 - self.power, 2 - self.power
        kernel, slope = observed / one - expected / two, self._power_slope
        by_power = self._series.by_power - eta * kernel + observed / one**2 - expected / two**2
        return [
            (self._series.by_log_dispersion - kernel, -density.first, -density.second),
            (
                slope * by_power,
                -slope * eta * density.first,
                -slope * (eta * density.second + density.first),
            ),
        ]

    def variance(self, mean: Floats) -> Floats:
        return self.dispersion * mean**self.power

    def cdf(self, y: Floats, eta: Floats) -> Floats:
        return tweedie.cdf(y, np.exp(eta), self.dispersion, self.power)


class _Positive(Family):
    """A distribution of positive catches, whose one parameter is the log of its dispersion."""

    is_discrete = False
    squared = (False,)

    def __init__(self, y: Floats, parameters: Floats) -> None:
        super().__init__(y, parameters)
        self.dispersion, self._log_y = np.exp(parameters[0]), np.log(y)

    @classmethod
    def start(cls, y: Floats, mean: Floats, weights: Floats) -> list[float]:
        return [float(np.log(max(np.average(np.log(y / mean) ** 2, weights=weights), 0.01)))]

    def named(self) -> dict[str, tuple[float, float]]:
        return {"dispersion": (self.dispersion, self.dispersion)}


class Gamma(_Positive):
    """Variance φμ², where φ is 1 over the shape."""

    def log_density(self, eta: Floats) -> LogDensity:
        shape = 1 / self.dispersion
        log_scaled = self._log_y - eta + np.log(shape)
        scaled = np.exp(log_scaled)
        value = shape * log_scaled - scaled - special.gammaln(shape) - self._log_y
        return LogDensity(value, scaled - shape, -scaled, scaled)

    def sensitivities(self, eta: Floats, density: LogDensity) -> list[Sensitivity]:
        shape = 1 / self.dispersion
        value = density.first - shape * (self._log_y - eta + np.log(shape) - special.digamma(shape))
        return [(value, -density.first, -density.second)]

    def variance(self, mean: Floats) -> Floats:
        return self.dispersion * mean**2

    def cdf(self, y: Floats, eta: Floats) -> Floats:
        return special.gammainc(1 / self.dispersion, y / (self.dispersion * np.exp(eta)))


class Lognormal(_Positive):
    """ln y is normal about η with the variance φ, so the mean is exp(η + φ/2)."""

    def log_density(self, eta: Floats) -> LogDensity:
        error, precision = self._log_y - eta, 1 / self.dispersion
        value = -(np.log(2 * np.pi * self.dispersion) + precision * error**2) / 2 - self._log_y
        return LogDensity(value, precision * error, np.full(len(eta), -precision), np.zeros(len(eta)))

    def sensitivities(self, eta: Floats, density: LogDensity) -> list[Sensitivity]:
        return [((density.first * (self._log_y - eta) - 1) / 2, -density.first, -density.second)]

    def mean(self, eta: Floats) -> Floats:
        return np.exp(eta + self.dispersion / 2)

    def shift_of_mean(self, parameters: Floats) -> Floats:
        return (np.exp(parameters[0]) - self.dispersion) / 2

    def variance(self, mean: Floats) -> Floats:
        return np.expm1(self.dispersion) * mean**2

    def cdf(self, y: Floats, eta: Floats) -> Floats:
        return special.ndtr((np.log(y) - eta) / np.sqrt(self.dispersion))


class GroupedNormal(Family):
    """Normal responses with the variance φ, in groups that share η. A group's size is its row's weight.

    `y` has two rows: each group's mean, and its mean square about that mean.
    """

    squared = (False,)

    def log_density(self, eta: Floats) -> LogDensity:
        error, precision = self.y[0] - eta, np.exp(-self.parameters[0])
        value = -(np.log(2 * np.pi / precision) + precision * (error**2 + self.y[1])) / 2
        return LogDensity(value, precision * error, np.full(len(eta), -precision), np.zeros(len(eta)))

    def sensitivities(self, eta: Floats, density: LogDensity) -> list[Sensitivity]:
        squares = (self.y[0] - eta) ** 2 + self.y[1]
        return [((-density.second * squares - 1) / 2, -density.first, -density.second)]


def _where_positive(y: Floats, values: Floats) -> Floats:
    """The values at the positive responses, and 0 at the many others."""
    filled = np.zeros(len(y))
    filled[y > 0] = values
    return filled
