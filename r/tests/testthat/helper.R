# Simulated rows, whose factor is not in alphabetical order.
simulated <- function(n = 60) {
  set.seed(1)
  d <- data.frame(
    x = rnorm(n), z = runif(n), w = rep_len(1:3, n), g = rep_len(c("e", "d", "c,1", "b", "a"), n),
    f = factor(rep_len(c("low", "mid", "high", "high"), n), c("low", "mid", "high"))
  )
  mu <- plogis(0.2 + 0.6 * d$x + 0.3 * (d$f == "high") + rep_len(c(-0.6, -0.3, 0, 0.3, 0.6), n))
  d$y <- rbeta(n, 20 * mu, 20 * (1 - mu))
  d
}

ml <- function(formula, ...) bsm(formula, family = "beta", method = "ml", ...)

beta_log_density <- function(y, mu, phi) dbeta(y, mu / phi, (1 - mu) / phi, log = TRUE)

# The fit's coefficients, applied to R's own design, must have R's names and give its likelihood and means.
expect_design <- function(fit, design, y, offset = 0, weights = 1) {
  testthat::expect_equal(names(fixef(fit)), sub("(Intercept)", "Intercept", gsub("`", "", colnames(design)), fixed = TRUE))
  mu <- plogis(drop(design %*% fixef(fit)) + offset)
  testthat::expect_equal(fitted(fit), mu, tolerance = 1e-9)
  testthat::expect_equal(as.numeric(logLik(fit)), sum(weights * beta_log_density(y, mu, coef(fit)[["phi"]])), tolerance = 1e-9)
}

expect_same_loo <- function(fit) {
  ours <- bsm_command(fit, "loo")
  theirs <- loo::loo(fit)
  found <- c(theirs$estimates["elpd_loo", ], theirs$estimates["p_loo", 1], max(theirs$diagnostics$pareto_k))
  testthat::expect_lt(max(abs(found - unlist(ours[c("elpd_loo", "se_elpd_loo", "p_loo", "max_pareto_k")]))), 1e-6)
  invisible(theirs)
}
