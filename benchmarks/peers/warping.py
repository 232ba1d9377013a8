import numba
import numpy as np
from harness import load, main, measure

FAST = {"contract", "reassoc", "nsz"}
INFINITY = np.float32(np.inf)


@numba.njit(fastmath=FAST, inline="always")
def warp_row(value, y, first, last, costs):
    """One row of the recurrence, in place. Gives the row's least cost."""
    diagonal = costs[first]
    left = least = costs[0] = INFINITY
    for j in range(first, last):
        gap = value - y[j]
        up = costs[j + 1]
        left = costs[j + 1] = gap * gap + min(min(diagonal, up), left)
        least = min(least, left)
        diagonal = up
    return least


@numba.njit(parallel=True, fastmath=FAST)
def matrix(x, y):
    m = x.shape[1]
    out = np.empty((len(x), len(y)), np.float32)
    for a in numba.prange(len(x)):
        costs = np.empty(m + 1, np.float32)
        for b in range(len(y)):
            costs[:] = INFINITY
            costs[0] = 0
            for i in range(m):
                warp_row(x[a, i], y[b], 0, m, costs)
            out[a, b] = np.sqrt(costs[m])
    return out


@numba.njit(fastmath=FAST, inline="always")
def outside(value, low, high):
    gap = value - min(max(value, low), high)
    return gap * gap


@numba.njit(parallel=True, fastmath=FAST)
def nearest(x, queries, band):
    """Starts from the curve of the least Keogh bound, and abandons a pair once its cost and remaining bound lose."""
    n, m = x.shape
    out = np.empty(len(queries), np.float32)
    for q in numba.prange(len(queries)):
        query = queries[q]
        low, high = np.empty(m, np.float32), np.empty(m, np.float32)
        for j in range(m):
            window = query[max(0, j - band) : j + band + 1]
            low[j], high[j] = window.min(), window.max()
        bounds = np.empty(n, np.float32)
        for a in range(n):
            bound = np.float32(0)
            for j in range(m):
                bound += outside(x[a, j], low[j], high[j])
            bounds[a] = bound
        costs = np.empty(m + 1, np.float32)
        best, start = INFINITY, bounds.argmin()
        for step in range(n):
            a = (start + step) % n
            remaining = bounds[a]
            if remaining >= best:
                continue
            costs[:] = INFINITY
            costs[0] = 0
            for i in range(m):
                remaining -= outside(x[a, i], low[i], high[i])
                if warp_row(x[a, i], query, max(0, i - band), min(m, i + band + 1), costs) + remaining >= best:
                    break
            else:
                best = min(best, costs[m])
        out[q] = np.sqrt(best)
    return out


x, y = load("x"), load("y")
peer = f"Numba {numba.__version__}"
main(
    {
        "dtw-matrix": lambda: measure(peer, lambda: matrix(x, y)),
        "dtw-knn": lambda: measure(f"{peer}, pruned", lambda: nearest(x, y, int(0.1 * x.shape[1]))),
    }
)
