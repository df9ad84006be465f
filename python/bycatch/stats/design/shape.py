"""Whether the logs of the positive rates have the skewness and kurtosis of a normal distribution."""

import numpy as np

from bycatch.stats.arrays import Floats, Integers, Mask, sum_by


def skewness_and_kurtosis(m: Floats, mean: Floats, ss: Floats, cubes: Floats, fourths: Floats) -> Floats:
    """G1 and G2 of Joanes and Gill (1998), which average 0 for normal samples of any size m.

    `ss` is the centred sum of squares. The sums of cubes and fourth powers are not centred.
    """
    second = ss / m
    third = cubes / m - 3 * mean * second - mean**3
    fourth = fourths / m - 4 * mean * third - 6 * mean**2 * second - mean**4
    skewness = third / second**1.5 * np.sqrt(m * (m - 1)) / (m - 2)
    kurtosis = ((m + 1) * (fourth / second**2 - 3) + 6) * (m - 1) / ((m - 2) * (m - 3))
    return np.array([skewness, kurtosis])


def normal_variances(m: Floats) -> Floats:
    """The variances of G1 and G2 in normal samples of size m."""
    of_skewness = 6 * m * (m - 1) / ((m - 2) * (m + 1) * (m + 3))
    return np.array([of_skewness, 4 * (m**2 - 1) * of_skewness / ((m - 3) * (m + 5))])


def mean_shape(shapes: Floats, m: Floats, group: Integers) -> tuple[Floats, Mask]:
    """Each group's G1 and G2, weighted by precision, and whether either is both large and beyond chance."""
    weights = 1 / normal_variances(m)
    precision = np.array([sum_by(group, each) for each in weights])
    means = np.array([sum_by(group, each) for each in weights * shapes]) / precision
    bounds = np.maximum([[0.75], [1.25]], np.array([[3.5], [4]]) / np.sqrt(precision))
    return means, (np.abs(means) > bounds).any(axis=0)
