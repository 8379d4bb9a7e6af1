for (name in c("posterior", "loo", "rstantools", "bayesplot")) skip_if_not_installed(name)

d <- simulated()
fit <- bsm(y ~ x + (1 + z | g), d, "beta", seed = 1)

test_that("the matrices of draws are what the parameters imply", {
  draws <- posterior::as_draws_df(fit)
  effect <- function(name) sapply(sprintf("r_g[%s,%s]", d$g, name), function(column) draws[[column]])
  eta <- unname(draws$b_Intercept + outer(draws$b_x, d$x) + effect("Intercept") + sweep(effect("z"), 2, d$z, "*"))
  expect_equal(unname(rstantools::posterior_linpred(fit)), eta)
  expect_equal(unname(rstantools::posterior_epred(fit)), plogis(eta))
  expect_equal(unname(fitted(fit)), colMeans(plogis(eta)))
  expect_equal(c(rstantools::log_lik(fit)), c(beta_log_density(d$y[col(eta)], plogis(eta), draws$phi)))
  expect_equal(rstantools::log_lik(fit, d[c(9, 2), ]), rstantools::log_lik(fit)[, c(9, 2)])
  typical <- rstantools::posterior_epred(fit, data.frame(x = 1, z = 1), groups = "zero")
  expect_equal(c(typical), plogis(draws$b_Intercept + draws$b_x))
  ranks <- pbeta(rstantools::posterior_predict(fit, seed = 1), plogis(eta) / draws$phi, (1 - plogis(eta)) / draws$phi)
  expect_gt(ks.test(c(ranks), "punif")$p.value, 0.001)

  expect_equal(ranef(fit)$g["c,1", "z"], median(draws[["r_g[c,1,z]"]]))
  expect_equal(nlme::fixef(fit), c(Intercept = median(draws$b_Intercept), x = median(draws$b_x)))
  expect_equal(vcov(fit)["b_x", "phi"], cov(draws$b_x, draws$phi))
  expect_equal(c(confint(fit, "b_x", 0.5)), unname(quantile(draws$b_x, c(0.25, 0.75))))
  rhat <- posterior::rhat(posterior::extract_variable_matrix(draws, "b_x"))
  expect_equal(summary(fit)$coefficients["b_x", "rhat"], rhat)
})

test_that("new rows keep their places, and draws their number and seed", {
  new <- d[1:3, ]
  new$x[2] <- NA
  expect_warning(found <- rstantools::posterior_epred(fit, new, ndraws = 7), class = "bsm_missing_values")
  expect_equal(colSums(is.na(found)), c(`1` = 0, `2` = 7, `3` = 0))
  expect_message(rstantools::posterior_epred(fit, d[1, c("x", "z")], ndraws = 1), "new level")
  expect_error(rstantools::posterior_epred(fit, ndraws = 4001), "only 4000")
  expect_error(rstantools::posterior_epred(fit, re_formula = NA), "re_formula")
  seeded <- function(seed) {
    set.seed(seed)
    rstantools::posterior_predict(fit, ndraws = 4)
  }
  expect_identical(seeded(1), seeded(1))
  expect_false(identical(seeded(1), seeded(2)))
})

test_that("loo equals the program's under every family and kind of response", {
  for (family in c("beta", "tpb", "gb", "lnb", "igb")) expect_same_loo(bsm(y ~ x, d, family, seed = 1))
  suppressWarnings(expect_same_loo(fit))
  expect_same_loo(bsm(y ~ x, d, chains = 3, draws = 777, seed = 1))
  d$score <- c(0, 0, 0, 100, 100, pmin(pmax(round(100 * d$y[-(1:5)]), 1), 99))
  scored <- bsm(score ~ x, d, "beta", range = c(0, 100), rounded = 1, boundary = "ordered", seed = 1)
  expect_message(expect_same_loo(scored), "rescaled")
  expect_same_loo(bsm(score / 100 ~ x, d, "beta", boundary = "inflate", seed = 1))
})

test_that("loo applies weights, and loo_compare then agrees with the program", {
  fits <- list(bsm(y ~ x, d, "beta", weights = w, seed = 1, dir = tempfile()), bsm(y ~ 1, d, "beta", weights = w, seed = 1))
  loos <- lapply(fits, expect_same_loo)
  points <- lapply(loos, function(one) one$pointwise[!duplicated(rep(seq_along(d$w), d$w)), "elpd_loo"])
  gaps <- rep(points[[2]] - points[[1]], d$w)
  expect_equal(unname(loo::loo_compare(loos)[2, c("elpd_diff", "se_diff")]), c(sum(gaps), sd(gaps) * sqrt(length(gaps))))
  expect_warning(expect_same_loo(update(fits[[1]], weights = w / 2)), class = "bsm_weights")

  dir <- tempfile()
  file <- file.path(fits[[1]]$dir, "data.parquet")
  processx::run("bsmmcmc", c("sample", file, "y ~ x", "--weights=I(2*w)", "--seed=1", "-o", dir))
  expect_equal(weights(bsm_read(dir)), 2 * d$w)
  expect_equal(nrow(bayesplot::pp_check(fits[[1]], "scatter_avg", ndraws = 20)$data), sum(d$w))
})

test_that("loo_compare takes a loo object that was made elsewhere", {
  set.seed(1)
  sigma <- sd(d$y) * sqrt(59 / rchisq(4000, 59))
  centre <- rnorm(4000, mean(d$y), sigma / sqrt(60))
  normal <- loo::loo(sapply(d$y, dnorm, centre, sigma, log = TRUE), r_eff = rep(1, 60))
  ours <- loo::loo(bsm(y ~ x, d, seed = 1))
  expect_no_warning(table <- loo::loo_compare(list(normal = normal, ours = ours)))
  expect_equal(table[2, "elpd_diff"], normal$estimates[1, 1] - ours$estimates[1, 1])
})

test_that("pp_check draws its plots", {
  simple <- bsm(y ~ x + f, d, seed = 1)
  plots <- suppressMessages(list(
    bayesplot::pp_check(simple), bayesplot::pp_check(simple, "stat_grouped", group = "f", stat = "sd", bins = 20),
    bayesplot::pp_check(simple, "ribbon", x = "x"), bayesplot::pp_check(simple, "loo_pit_qq"),
    bayesplot::pp_check(ml(y ~ x, d), ndraws = 3)
  ))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (plot in plots) expect_no_error(print(plot))
  expect_equal(plots[[3]]$data$y_obs, d$y)
  expect_error(bayesplot::pp_check(simple, "absent"), "available_ppc")
})
