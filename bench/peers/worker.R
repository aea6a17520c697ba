# The same interface as worker.cpp: OPERATION ROWS COLUMNS INPUT OUTPUT.
arguments <- commandArgs(trailingOnly = TRUE)
shape <- as.integer(arguments[2:3])
input <- matrix(readBin(arguments[4], "double", prod(shape)), shape[1])
invisible(loadNamespace(if (arguments[1] == "graphical_lasso") "glasso" else "expm"))
operation <- switch(arguments[1],
  # Upper triangular is its fast case.
  log_triangular = function(a) t(expm::logm(t(a))),
  log_symmetric = , log_rotation = expm::logm,
  graphical_lasso = function(x) glasso::glasso(cor(x), 0.1, thr = 1e-4, penalize.diagonal = FALSE)$wi,
  expm::expm)
times <- c()
while (sum(times) < 0.4) {
  start <- Sys.time()
  output <- operation(input)
  times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
}
writeBin(as.vector(Re(as.matrix(output))), arguments[5])
cat(min(times), "\n")
