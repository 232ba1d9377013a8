source("harness.R")

x <- load_sample("x")
grid <- seq(0, 1, length.out = nrow(x))
measure(paste(r_version, "lowess"), function() apply(x, 2, function(y) lowess(grid, y, f = 0.15)$y))
