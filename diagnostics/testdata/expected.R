# Simulates the test draws and records what the posterior and loo packages make
# of them. Run it in this folder: Rscript expected.R

set.seed(1)

# Chains are columns. Short decimals keep the files small and exact.
ar <- function(n, chains, rho = 0) {
  one <- function() {
    as.numeric(stats::filter(rnorm(n, sd = sqrt(1 - rho^2)), rho, "recursive"))
  }
  matrix(replicate(chains, one()), n)
}

# A rejected Metropolis proposal repeats the last draw.
sticky <- function(x, acceptance) {
  moved <- runif(length(x)) < acceptance | row(x) == 1
  matrix(x[cummax(seq_along(x) * moved)], nrow(x))
}

by_chain <- function(n, values) matrix(values, n, length(values), byrow = TRUE)

# Writes one case a line. JSON has no NA or Inf, so figures are text.
save_cases <- function(cases, judge, path) {
  lines <- vapply(names(cases), function(name) {
    draws <- cases[[name]]
    draws[] <- as.numeric(sprintf("%.6g", draws))
    chains <- apply(draws, 2, function(x) {
      paste0("[", paste(sprintf("%.6g", x), collapse = ","), "]")
    })
    sprintf(
      '{"name":"%s","want":%s,"chains":[%s]}',
      name, figures(judge(draws)), paste(chains, collapse = ",")
    )
  }, "")
  writeLines(c("[", paste(lines, collapse = ",\n"), "]"), path)
}

figures <- function(x) {
  text <- sub("^NA$", "NaN", sprintf("%.17g", x))
  paste0("{", paste0('"', names(x), '":"', text, '"', collapse = ","), "}")
}

summarise <- function(x) {
  q <- unname(quantile(x, c(0.05, 0.5, 0.95)))
  suppressWarnings(c(
    Mean = mean(x), SD = sd(x), Q5 = q[1], Median = q[2], Q95 = q[3],
    Rhat = posterior::rhat(x),
    ESSBulk = posterior::ess_bulk(x),
    ESSTail = posterior::ess_tail(x),
    MCSEMean = posterior::mcse_mean(x),
    ESS = posterior::ess_basic(x)
  ))
}

save_cases(list(
  mixed = ar(1000, 4),
  autocorrelated = ar(500, 4, 0.8),
  slow = ar(1000, 2, 0.995),
  antithetic = ar(200, 4, -0.8),
  shifted = ar(300, 4, 0.3) + by_chain(300, c(0, 0, 0, 2)),
  spread = ar(200, 4) * by_chain(200, c(1, 1, 1, 4)),
  heavy_tailed = ar(300, 4, 0.5) / ar(300, 4),
  tied = round(2 * ar(300, 4, 0.5)),
  rejections = sticky(ar(300, 4), 0.2),
  binary = 1 * (ar(100, 4) > 0.5),
  two_values = matrix(sample(rep(0:1, 100)), 50),
  odd = ar(333, 3, 0.6),
  odd_tied = round(ar(101, 4, 0.4), 1),
  single = ar(400, 1, 0.5),
  single_odd = ar(201, 1, 0.5),
  short_4 = ar(4, 4),
  short_5 = ar(5, 2),
  short_6 = ar(6, 4),
  short_11 = ar(11, 3),
  short_12 = ar(12, 4, 0.7),
  short_17 = ar(17, 2, 0.7)
), summarise, "posterior.json")

# Takes log-likelihoods indexed [iteration, chain, row].
cross_validate <- function(loglik) {
  suppressWarnings(list(
    loo = loo::loo(loglik, r_eff = loo::relative_eff(exp(loglik))),
    waic = loo::waic(loglik)
  ))
}

pointwise <- function(x) {
  fit <- cross_validate(array(x, c(dim(x), 2)))
  c(
    ELPD = fit$loo$pointwise[[1, "elpd_loo"]],
    PLoo = fit$loo$pointwise[[1, "p_loo"]],
    ParetoK = fit$loo$diagnostics$pareto_k[[1]],
    ELPDWAIC = fit$waic$pointwise[[1, "elpd_waic"]],
    PWAIC = fit$waic$pointwise[[1, "p_waic"]]
  )
}

# Eight rows, ever more outlying, under a normal and a Student-t model.
y <- c(0, 0.3, -0.7, 1.2, -2, 3, 5, 9)
mu <- 0.3 * ar(250, 4, 0.4)
normal <- lapply(y, function(v) signif(dnorm(v, mu, log = TRUE), 6))
student <- lapply(y, function(v) signif(dt(v - mu, 3, log = TRUE), 6))

save_cases(c(
  setNames(normal, paste0("normal_", seq_along(y))),
  setNames(student, paste0("student_", seq_along(y))),
  list(
    long = -(1 + 0.4 * ar(1000, 4))^2,
    slow = -(1 + 0.4 * ar(500, 2, 0.98))^2,
    antithetic = -1 + 0.3 * ar(200, 4, -0.6),
    rejections = -(1 + 0.4 * sticky(ar(250, 4), 0.2))^2,
    tied_tail = pmax(ar(100, 4), -0.5),
    tied_quartile = round(ar(100, 4)),
    wide = -100 * ar(100, 4)^2,
    one_extreme = replace(ar(100, 4), 7, -60),
    single_odd = ar(301, 1, 0.3),
    shortest = ar(7, 3),
    prime_length = 0.3 * ar(101, 4) + by_chain(101, c(0, 0, 0, 0.1)),
    shifted_prime = 0.3 * ar(163, 4) + by_chain(163, c(0, 0, 0.1, 0.1))
  )
), pointwise, "loo.json")

totals <- function(rows) {
  a <- cross_validate(simplify2array(normal[rows]))
  b <- cross_validate(simplify2array(student[rows]))
  ranked <- loo::loo_compare(list(a = a$loo, b = b$loo))
  figures(c(
    ELPD = a$loo$estimates[["elpd_loo", "Estimate"]],
    SE = a$loo$estimates[["elpd_loo", "SE"]],
    PLoo = a$loo$estimates[["p_loo", "Estimate"]],
    ELPDWAIC = a$waic$estimates[["elpd_waic", "Estimate"]],
    SEWAIC = a$waic$estimates[["elpd_waic", "SE"]],
    PWAIC = a$waic$estimates[["p_waic", "Estimate"]],
    MaxParetoK = max(a$loo$diagnostics$pareto_k),
    Diff = ranked[["a", "elpd_diff"]] - ranked[["b", "elpd_diff"]],
    SEDiff = max(ranked[, "se_diff"])
  ))
}

weights <- c(3, 1, 2, 1, 4, 1, 2, 0)
writeLines(c(
  sprintf('[{"want":%s},', totals(seq_along(y))),
  sprintf(
    '{"weights":[%s],"want":%s}]',
    paste(weights, collapse = ","), totals(rep(seq_along(y), weights))
  )
), "totals.json")
