"""The recurrence of kernels/align/warp/recurrences.ts, with a vector loop along each row of the table."""

from math import gcd

import numba
import numpy as np
from harness import load, main, measure

STEPS = np.array([(a, b) for a in range(1, 8) for b in range(1, 8) if gcd(a, b) == 1])
TIE_PENALTY = 2**-13


def step_nodes(spacing):
    """For each step, node and side: the place, and the weights of that value and the next."""
    places, weights = np.zeros((len(STEPS), 8, 2), np.int64), np.zeros((len(STEPS), 8, 2, 2), np.float32)
    for step, sizes in enumerate(STEPS):
        pieces = sizes.max()
        for node in range(pieces + 1):
            for side, size in enumerate(sizes):
                position = node * size / pieces
                at = places[step, node, side] = min(size - 1, int(position))
                root = (size * spacing / pieces * (0.5 if node in (0, pieces) else 1)) ** 0.5
                weights[step, node, side] = root * (1 - position + at), root * (position - at)
    return places, weights


@numba.njit(parallel=True, fastmath={"contract", "reassoc", "nsz"})
def warps(x, ys, places, weights):
    m = len(x)
    out = np.ones(ys.shape)
    for curve in numba.prange(len(ys)):
        y = ys[curve]
        read = np.zeros((len(STEPS), 8, m), np.float32)
        for step in range(len(STEPS)):
            for node in range(STEPS[step].max() + 1):
                at, near, far = places[step, node, 1], weights[step, node, 1, 0], weights[step, node, 1, 1]
                for j in range(m - STEPS[step, 1]):
                    read[step, node, j] = near * y[j + at] + far * y[j + at + 1]
        totals = np.full((m, m), np.inf, np.float32)
        totals[0, 0] = 0
        choices = np.zeros((m, m), np.int32)
        costs = np.empty(m, np.float32)
        for i in range(1, m):
            for step in range(len(STEPS)):
                across, along = STEPS[step, 0], STEPS[step, 1]
                if across > i:
                    break
                roughness = np.float32(TIE_PENALTY * (along**0.5 - across**0.5) ** 2 / (m - 1))
                before = totals[i - across]
                for j in range(m):
                    costs[j] = before[j] + roughness
                for node in range(max(across, along) + 1):
                    at = i - across + places[step, node, 0]
                    value = weights[step, node, 0, 0] * x[at] + weights[step, node, 0, 1] * x[at + 1]
                    line = read[step, node]
                    for j in range(m):
                        costs[j] += (value - line[j]) * (value - line[j])
                best, chosen = totals[i, along:], choices[i, along:]
                for j in range(m - along):
                    chosen[j] = step if costs[j] < best[j] else chosen[j]
                    best[j] = min(best[j], costs[j])
        i = j = m - 1
        while i > 0 and j > 0:
            across, along = STEPS[choices[i, j], 0], STEPS[choices[i, j], 1]
            i, j = i - across, j - along
            for k in range(across):
                out[curve, i + k] = (j + k * along / across) / (m - 1)
    return out


def register():
    x, template = load("x"), load("template")
    grid = np.linspace(0, 1, x.shape[1])
    places, weights = step_nodes(grid[1])

    def unit_root_slopes(rows):
        slopes = np.gradient(rows, grid[1], axis=1, edge_order=2)
        roots = np.sign(slopes) * np.sqrt(np.abs(slopes))
        return (roots / np.sqrt(np.trapz(roots**2, grid))[:, None]).astype(np.float32)

    def run():
        found = warps(unit_root_slopes(template)[0], unit_root_slopes(x), places, weights)
        for warp, curve in zip(found, x):
            np.interp(warp, grid, curve)
        return found.mean(axis=0)

    measure(f"Numba {numba.__version__}, parallel", run)


main({"register": register})
