source("harness.R")

x <- t(load_sample("x"))
y <- x[, 65] - x[, 193] + 0.1 * as.vector(load_sample("noise"))
z <- sweep(x, 2, sqrt(c(0.5, rep(1, ncol(x) - 2), 0.5) / (ncol(x) - 1)), "*")
measure(paste(r_version, "pls, kernel algorithm"), function() {
  fit <- pls::kernelpls.fit(z, y, 15, stripped = TRUE)
  fit$Ymeans + sweep(z[1:100, ], 2, fit$Xmeans) %*% fit$coefficients[, 1, 15]
})
