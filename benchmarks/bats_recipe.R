# The paper's BATs fit, re-created: L-BFGS-B with a numerical gradient, on the data's own scale.
# Usage: Rscript bats_recipe.R SAMPLES.csv (one sample a column). Prints the CPU seconds a fit.

softplus <- function(u) pmax(u, 0) + log1p(exp(-abs(u)))

minus_log_likelihood <- function(p, x) {
  u1 <- (p[1] - x) / p[2]
  u2 <- (x - p[4]) / p[5]
  w1 <- 1 + p[3] * softplus(u1)
  w2 <- 1 + p[6] * softplus(u2)
  if (any(w1 <= 0, w2 <= 0)) return(1e10)
  h <- w2^(1 / p[6]) - w1^(1 / p[3])
  slope <- w2^(1 / p[6] - 1) * plogis(u2) / p[5] + w1^(1 / p[3] - 1) * plogis(u1) / p[2]
  value <- -sum(dt(h, p[7], log = TRUE) + log(slope))
  if (is.finite(value)) value else 1e10
}

fit <- function(x) {
  optim(
    c(median(x) - 1, 1, 0.1, median(x) + 1, 1, 0.1, 3), minus_log_likelihood, x = x, method = "L-BFGS-B",
    lower = c(-Inf, 1e-6, -5, -Inf, 1e-6, -5, 1.01), upper = c(Inf, Inf, 5, Inf, Inf, 5, 1000)
  )
}

samples <- lapply(read.csv(commandArgs(TRUE)[1], header = FALSE), function(x) x[is.finite(x)])
invisible(fit(samples[[1]])) # lets R compile the functions
spent <- system.time(for (x in samples) fit(x))
cat((spent[["user.self"]] + spent[["sys.self"]]) / length(samples))
