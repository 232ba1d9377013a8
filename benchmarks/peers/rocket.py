"""MiniRocket from its description: the filters of a dilation share their sums, and the counts are vector loops."""

from itertools import combinations

import numba
import numpy as np
from harness import load, main, measure

TAPS = np.array(list(combinations(range(9), 3)))


@numba.njit(fastmath=True)
def shifted(row, dilation):
    """Three times each tap, and then less the sum of all."""
    m = len(row)
    taps = np.zeros((10, m), np.float32)
    for tap in range(9):
        offset = (tap - 4) * dilation
        for t in range(max(0, -offset), min(m, m - offset)):
            taps[tap, t] = np.float32(3) * row[t + offset]
            taps[9, t] -= row[t + offset]
    return taps


@numba.njit(fastmath=True)
def convolve(taps, which, out):
    a, b, c, rest = taps[TAPS[which, 0]], taps[TAPS[which, 1]], taps[TAPS[which, 2]], taps[9]
    for t in range(len(out)):
        out[t] = a[t] + b[t] + c[t] + rest[t]


@numba.njit
def learn_biases(x, dilations, counts):
    m = x.shape[1]
    biases = np.empty(84 * counts.sum(), np.float32)
    out = np.empty(m, np.float32)
    feature = 0
    for place in range(len(dilations)):
        for which in range(84):
            convolve(shifted(x[np.random.randint(len(x))], dilations[place]), which, out)
            out.sort()
            for _ in range(counts[place]):
                at = ((feature + 1) * (1 + 5**0.5) / 2) % 1 * (m - 1)
                biases[feature] = out[int(at)] + at % 1 * (out[int(at) + 1] - out[int(at)])
                feature += 1
    return biases


@numba.njit(fastmath=True)
def count_above(values, bias):
    count = np.int32(0)
    for t in range(len(values)):
        count = np.int32(count + np.int32(values[t] > bias))
    return count


@numba.njit(parallel=True, fastmath=True)
def transform(x, dilations, counts, biases):
    n, m = x.shape
    features = np.empty((n, len(biases)), np.float32)
    for i in numba.prange(n):
        out = np.empty(m, np.float32)
        feature = 0
        for place in range(len(dilations)):
            taps = shifted(x[i], dilations[place])
            for which in range(84):
                convolve(taps, which, out)
                margin = 4 * dilations[place] * ((place + which) % 2)
                kept = out[margin : m - margin]
                for _ in range(counts[place]):
                    features[i, feature] = count_above(kept, biases[feature]) / len(kept)
                    feature += 1
    return features


def ridge(z, target):
    """The penalty by leave-one-out, from one decomposition of the Gram matrix."""
    values, vectors = np.linalg.eigh((z @ z.T).astype(np.float64))
    values, vectors = values[1:], vectors[:, 1:]
    rotated, squares = vectors.T @ target, vectors**2

    def dual(penalty):
        return vectors @ (rotated / (values + penalty))

    best = min(np.geomspace(1e-3, 1e3, 10), key=lambda p: np.mean((dual(p) / (squares @ (1 / (values + p)))) ** 2))
    return dual(best).astype(np.float32) @ z


def rocket():
    x, y = load("x"), load("y")
    target, truth = np.where(x[:, 64] > x[:, 192], 1.0, -1.0), y[:, 64] > y[:, 192]

    def run():
        steps = np.floor(((x.shape[1] - 1) / 8) ** (np.arange(32) / 31) + 1e-9).astype(np.int64)
        dilations, often = np.unique(steps, return_counts=True)
        counts = often * 119 // 32
        counts[: 119 - counts.sum()] += 1
        biases = learn_biases(x, dilations, counts)
        z = transform(x, dilations, counts, biases)
        means = z.mean(axis=0)
        z -= means
        factors = 1 / np.maximum(np.sqrt(np.einsum("ij,ij->j", z, z) / len(z)), 1e-6)
        z *= factors
        weights = ridge(z, target - target.mean()) * factors
        scores = transform(y, dilations, counts, biases) @ weights + (target.mean() - means @ weights)
        return [np.mean((scores > 0) == truth)]

    measure(f"Numba {numba.__version__}, parallel", run)


main({"rocket": rocket})
