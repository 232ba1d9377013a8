import numpy as np
import scipy.integrate
import scipy.interpolate
import scipy.linalg
import scipy.signal
from harness import load, main, measure, with_blas

x = load("x")
m = x.shape[1]
step = 1 / (m - 1)
SCIPY = f"SciPy {scipy.__version__} and NumPy {np.__version__}"


def smoothed():
    return scipy.signal.savgol_filter(x, 15, 4)


def slopes(y):
    return np.gradient(y, step, axis=1, edge_order=2)


def splines(k=25):
    """The basis is diagonalised once (Demmler and Reinsch), so that scoring all penalties is one product."""
    knots = np.linspace(0, 1, k)
    cardinal = scipy.interpolate.CubicSpline(knots, np.eye(k), bc_type="natural")
    basis, bends = cardinal(np.linspace(0, 1, m)), cardinal(knots, 2)
    left, right = bends[:-1], bends[1:]
    penalty = (left.T @ left + right.T @ right + (left + right).T @ (left + right)) / (6 * (k - 1))
    roughness, directions = scipy.linalg.eigh(penalty, basis.T @ basis)
    roughness[:2] = 0
    axes = (basis @ directions).astype(x.dtype)
    weights = np.geomspace(1e-3 / roughness[-1], 1e3 / roughness[2], 120)
    kept = (1 / (1 + np.outer(weights, roughness))).astype(x.dtype)
    z = x @ axes
    squares = z * z
    scores = squares @ ((1 - kept) ** 2).T
    scores += (np.einsum("ij,ij->i", x, x) - squares.sum(axis=1))[:, None]
    scores /= (m - kept.sum(axis=1)) ** 2
    return (z * kept[scores.argmin(axis=1)]) @ axes.T


main(
    {
        "calculus": lambda: measure(SCIPY, lambda: scipy.integrate.trapezoid(slopes(smoothed()), dx=step)),
        "calculus-f64": lambda: measure(SCIPY, lambda: slopes(slopes(smoothed()))),
        "centre-f64": lambda: measure(f"NumPy {np.__version__}", lambda: x - x.mean(axis=0)),
        "spline": lambda: measure(with_blas(np), splines),
    }
)
