# A peer script runs as SCRIPT NAME FOLDER. It prints its time as JSON, and leaves its answer in the folder.
folder <- commandArgs(trailingOnly = TRUE)[2]
r_version <- paste0("R ", R.version$major, ".", R.version$minor)

# One column a curve.
load_sample <- function(name) {
  spec <- jsonlite::read_json(file.path(folder, "inputs.json"))[[name]]
  path <- file.path(folder, paste0(name, ".bin"))
  matrix(readBin(path, "double", n = file.size(path) / spec$bytes, size = spec$bytes), nrow = spec$points)
}

# The median of three to fifteen calls, after one that warms up.
measure <- function(peer, run) {
  run()
  times <- c()
  while (length(times) < 3 || (length(times) < 15 && sum(times) < 2)) {
    start <- Sys.time()
    answer <- run()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  writeBin(as.vector(answer), file.path(folder, "r.answer"), size = 4)
  cat(jsonlite::toJSON(data.frame(peer = peer, ms = 1000 * median(times), answer = "r.answer")))
}
