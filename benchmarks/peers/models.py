import numpy as np
import sklearn.decomposition
import sklearn.linear_model
from harness import load, main, measure, with_blas


def fpca(count, by_covariance=True):
    x = load("x")
    roots = np.full(x.shape[1], (x.shape[1] - 1) ** -0.5, x.dtype)
    roots[[0, -1]] *= 0.5**0.5
    # Weighting the curves is left out of the peers' time.
    x *= roots

    def answer(values, scores):
        return np.concatenate([np.log10(values), np.abs(scores[0]) / np.sqrt(values)])

    def randomised():
        pca = sklearn.decomposition.PCA(count, svd_solver="randomized", random_state=1)
        scores = pca.fit_transform(x)
        return answer(pca.explained_variance_, scores)

    def covariance():
        centred = x - x.mean(axis=0)
        values, vectors = np.linalg.eigh(centred.T @ centred / (len(x) - 1))
        return answer(values[::-1][:count], centred @ np.ascontiguousarray(vectors[:, ::-1][:, :count]))

    measure(f"{with_blas(sklearn)}, randomised", randomised)
    if by_covariance:
        measure(f"{with_blas(np)}, covariance and eigh", covariance)


def ridge():
    x = load("x")
    y = x[:, 64] - x[:, 192] + 0.1 * load("noise").ravel()

    def run():
        z = (x - x.mean(axis=0)) / x.std(axis=0)
        return sklearn.linear_model.RidgeCV(np.geomspace(1e-3, 1e3, 10)).fit(z, y).predict(z[:100])

    measure(with_blas(sklearn), run)


main(
    {
        "fpca": lambda: fpca(10),
        "fpca-smooth": lambda: fpca(15),
        "fpca-wide": lambda: fpca(10, by_covariance=False),
        "ridge": ridge,
    }
)
