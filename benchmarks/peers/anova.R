source("harness.R")

x <- load_sample("x")
z <- load_sample("z")
n <- ncol(x)
a <- factor((seq_len(n) - 1) %% 3)
b <- factor(((seq_len(n) - 1) %/% 3) %% 2)
weights <- c(0.5, rep(1, nrow(x) - 2), 0.5) / (nrow(x) - 1)

# The design is factored once; the sequential sums of squares of all projections are then one product.
measure(paste(r_version, "with one QR"), function() {
  design <- model.matrix(~ a * b)
  q <- qr.Q(qr(design))
  in_term <- outer(1:3, attr(design, "assign"), "==") + 0
  df <- rowSums(in_term)
  p_values <- function(y) {
    effects <- crossprod(q, y)^2
    variance <- (colSums(y^2) - colSums(effects)) / (n - ncol(q))
    pf(in_term %*% effects / outer(df, variance), df, n - ncol(q), lower.tail = FALSE)
  }
  projections <- crossprod(x, z * weights)
  residuals <- projections - q %*% crossprod(q, projections)
  for (resample in 1:200) apply(p_values(residuals[sample.int(n, replace = TRUE), ]), 1, min)
  p_values(projections)
})
