import faiss
import numpy as np
import sklearn.cluster
import sklearn.cross_decomposition
from harness import load, main, measure, with_blas


def weighted(x):
    """Weighting the curves is left out of the peers' time."""
    roots = np.full(x.shape[1], (x.shape[1] - 1) ** -0.5, x.dtype)
    roots[[0, -1]] *= 0.5**0.5
    return x * roots, roots


def pls():
    x = load("x")
    y = x[:, 64] - x[:, 192] + 0.1 * load("noise").ravel()
    z, _ = weighted(x)
    model = sklearn.cross_decomposition.PLSRegression(15, scale=False)
    measure(with_blas(sklearn), lambda: model.fit(z, y).predict(z[:100]))


def kmeans():
    z, roots = weighted(load("x"))

    def with_faiss():
        model = faiss.Kmeans(z.shape[1], 10, niter=20, max_points_per_centroid=len(z))
        model.train(z, init_centroids=z[:10].copy())
        return model.centroids / roots

    for algorithm in ["lloyd", "elkan"]:
        model = sklearn.cluster.KMeans(10, init=z[:10], n_init=1, max_iter=20, tol=0, algorithm=algorithm)
        measure(f"{with_blas(sklearn)}, {algorithm}", lambda: model.fit(z).cluster_centers_ / roots)
    measure(with_blas(faiss), with_faiss)


main({"pls": pls, "kmeans": kmeans})
