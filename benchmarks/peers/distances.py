import faiss
import numpy as np
import scipy.spatial.distance
import sklearn.neighbors
from harness import load, main, measure, with_blas


def fit_sklearn(x, k):
    model = sklearn.neighbors.NearestNeighbors(n_neighbors=k, algorithm="brute", n_jobs=-1).fit(x)
    return lambda queries: model.kneighbors(queries)[0]


def fit_faiss(x, k):
    index = faiss.IndexFlatL2(x.shape[1])
    index.add(x)
    return lambda queries: np.sqrt(index.search(queries, k)[0])


SEARCHERS = [(sklearn, fit_sklearn), (faiss, fit_faiss)]


def knn():
    x, y = load("x"), load("y")
    for package, fit in SEARCHERS:
        measure(with_blas(package), lambda: fit(x, 5)(y))


def knn_one():
    x, y = load("x"), load("y")
    for package, fit in SEARCHERS:
        search = fit(x, 5)
        measure(with_blas(package), lambda: [search(query[None]) for query in y], calls=len(y))


def knn_cosine():
    def unit(rows):
        return rows / np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]

    x, y = load("x"), load("y")
    for package, fit in SEARCHERS:
        measure(with_blas(package), lambda: fit(unit(x), 25)(unit(y)) ** 2 / 2)


def l2_matrix():
    x = load("x")

    def run():
        squares = np.einsum("ij,ij->i", x, x)
        d = x @ x.T
        d *= -2
        d += squares[:, None]
        d += squares
        return np.sqrt(np.maximum(d, 0, out=d), out=d)

    measure(with_blas(np), run)


def l1_matrix():
    x, y = load("x"), load("y")
    measure(f"SciPy {scipy.__version__}", lambda: scipy.spatial.distance.cdist(x, y, "cityblock"))


main(
    {
        "knn": knn,
        "knn-noise": knn,
        "knn-one": knn_one,
        "knn-cosine": knn_cosine,
        "l2-matrix": l2_matrix,
        "l1-matrix": l1_matrix,
    }
)
