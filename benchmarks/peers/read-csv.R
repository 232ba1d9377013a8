source("harness.R")
library(data.table)
# By default it takes half of the cores.
setDTthreads(0)

path <- file.path(folder, "curves.csv")
x <- t(load_sample("x"))
colnames(x) <- paste0("x_", seq_len(ncol(x)))
fwrite(data.table(class = paste0("c", seq_len(nrow(x)) %% 5), x), path)
ends <- c(1:100, nrow(x) - 99:0)
rm(x)

peer <- paste0("data.table ", packageVersion("data.table"), " fread, ", getDTthreads(), " threads")
measure(peer, function() t(as.matrix(fread(path, showProgress = FALSE)[ends, -1])))
