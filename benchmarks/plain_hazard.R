# The spatial hazard model as one would write it in brms, for sampler.py.

# The least bulk ESS of the two fixed effects and four hyperparameters, and the CPU seconds of sampling.
time_plain_hazard <- function(rows, size, half_width, extent, sampling) {
  rows <- data.frame(lapply(rows, as.vector))
  # Before 2.22 gp() has only the squared exponential kernel.
  kernel <- if (utils::packageVersion("brms") >= "2.22") "matern52" else "exp_quad"
  # gp() multiplies its c by the span of the centred coordinates.
  span <- max(1, diff(range(scale(rows[c("lon", "lat")], scale = FALSE))))
  options <- sprintf('k = %d, c = %f, cov = "%s", scale = FALSE', size, half_width / span, kernel)
  formula <- stats::as.formula(sprintf(
    "ended ~ 0 + Intercept + x + gp(lon, lat, %s) + gp(lon, lat, by = x, %s)", options, options
  ))
  priors <- brms::get_prior(formula, rows, brms::bernoulli())
  priors$prior[priors$class == "b" & priors$coef == "Intercept"] <- "normal(0, 2)"
  priors$prior[priors$class == "b" & priors$coef == "x"] <- "normal(0, 1)"
  priors$prior[priors$class == "sdgp" & priors$coef == ""] <- "inv_gamma(2.5, 0.5)"
  priors$prior[priors$class == "lscale" & priors$coef != ""] <- sprintf("gamma(2, %f)", 8 / extent)
  use_system_boost()
  model <- brms::brm(formula, rows, brms::bernoulli(), priors, chains = 0)
  spent <- system.time(fit <- brms::brm(
    fit = model,
    chains = sampling$chains,
    iter = sampling$iterations,
    warmup = sampling$warmup,
    control = list(adapt_delta = sampling$adapt_delta),
    seed = sampling$seed
  ))
  draws <- posterior::as_draws_array(fit, variable = "^(b|sdgp|lscale)_", regex = TRUE)
  c(min(apply(draws, 3, posterior::ess_bulk)), spent[["user.self"]] + spent[["sys.self"]])
}
