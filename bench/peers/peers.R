#!/usr/bin/env Rscript
# Times Stan (NUTS) or JAGS on one beta scale mixture regression, on one core.
#   Rscript peers.R stan|jags FILE.csv 'y ~ x1 + x2' FAMILY[,FAMILY...] [DRAWS] [SEED]
# Prints one JSON line a family: seconds (warm-up included, compilation not), the smallest bulk ESS
# over the coefficients, phi and theta, and each parameter's posterior summary.
# Needs Debian's r-cran-rstan r-cran-bh r-cran-rcppeigen r-base-dev r-cran-rjags r-cran-posterior r-cran-jsonlite.
args <- commandArgs(TRUE)
here <- dirname(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
engine <- args[1]
frame <- model.frame(as.formula(args[3]), read.csv(args[2], stringsAsFactors = TRUE))
draws <- if (length(args) > 4) as.integer(args[5]) else 1000
seed <- if (length(args) > 5) as.integer(args[6]) else 1
y <- as.numeric(model.response(frame))
X <- scale(model.matrix(terms(frame), frame)[, -1, drop = FALSE])
families <- c("beta", "tpb", "gb", "lnb", "igb")

run_stan <- function(family) {
  cache <- file.path(dirname(tempdir()), paste0("bsm-", tools::md5sum(file.path(here, "bsm.stan")), ".rds"))
  if (!file.exists(cache)) saveRDS(rstan::stan_model(file.path(here, "bsm.stan"), boost_lib = "/usr/include"), cache)
  data <- list(N = length(y), P = ncol(X), X = X[, , drop = FALSE], y = y, family = match(family, families))
  keep <- c("a", "b", "log_phi", if (family != "beta") "t")
  fit <- suppressWarnings(rstan::sampling(readRDS(cache), data, pars = keep, chains = 4, warmup = 1000,
                                          iter = 1000 + draws, seed = seed, refresh = 0, init_r = 1))
  d <- as.array(fit)
  list(seconds = sum(rstan::get_elapsed_time(fit)), draws = d[, , dimnames(d)[[3]] != "lp__"],
       divergent = rstan::get_num_divergent(fit))
}

run_jags <- function(family) {
  tail <- "t[1] ~ dnorm(0, 1 / 2.25); theta <- exp(t[1]);"
  mixing <- switch(family,
    beta = "for (i in 1:N) { w[i] <- 1 }",
    tpb = "good ~ dbeta(4, 1); t[1] <- logit(good); t[2] ~ dnorm(1.5, 1);
           for (i in 1:N) { z[i] ~ dbern(good); w[i] <- z[i] + (1 - z[i]) / (1 + exp(t[2])) }",
    gb = paste(tail, "for (i in 1:N) { w[i] ~ dgamma(1 + 1 / theta, 1 / theta) }"),
    lnb = paste(tail, "for (i in 1:N) { z[i] ~ dnorm(0, 1); w[i] <- exp(theta + sqrt(theta) * z[i]) }"),
    igb = paste(tail, "m <- sqrt(3 * theta + 1); for (i in 1:N) { u[i] ~ dunif(-15, 15); w[i] <- exp(u[i]);
           zero[i] ~ dpois(100 - log(m) + 0.5 * t[1] + 0.5 * u[i] + pow(w[i] - m, 2) / (2 * theta * w[i])) }"))
  text <- paste("model { a ~ dt(0, 1 / 6.25, 3); for (j in 1:P) { b[j] ~ dnorm(0, 1 / 6.25) }
    log_phi ~ dnorm(-2, 1 / 6.25); s <- exp(-log_phi);
    for (i in 1:N) { mu[i] <- ilogit(a + inprod(X[i, ], b)); y[i] ~ dbeta(mu[i] * s * w[i], (1 - mu[i]) * s * w[i]) }",
    mixing, "}")
  data <- list(N = length(y), P = ncol(X), X = X[, , drop = FALSE], y = y)
  if (family == "igb") data$zero <- numeric(length(y))
  inits <- lapply(1:4, function(k) list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 10 * seed + k))
  seconds <- system.time({
    model <- rjags::jags.model(textConnection(text), data, inits, n.chains = 4, n.adapt = 1000, quiet = TRUE)
    out <- rjags::coda.samples(model, c("a", "b", "log_phi", if (family != "beta") "t"), draws, progress.bar = "none")
  })[["elapsed"]]
  list(seconds = seconds, draws = aperm(simplify2array(lapply(out, as.matrix)), c(1, 3, 2)), divergent = 0)
}

natural <- function(d, family) {
  slopes <- lapply(seq_len(ncol(X)), function(j) d[, , 1 + j] / attr(X, "scaled:scale")[j])
  shift <- Reduce(`+`, Map(`*`, slopes, attr(X, "scaled:center")))
  at <- ncol(X) + 2
  c(list(b_Intercept = d[, , 1] - shift), setNames(slopes, paste0("b_", colnames(X))), list(phi = exp(d[, , at])),
    switch(family, beta = NULL, tpb = list(theta1 = plogis(d[, , at + 1]), theta2 = 1 + exp(d[, , at + 2])),
           list(theta = exp(d[, , at + 1]))))
}

for (family in strsplit(args[4], ",")[[1]]) {
  run <- if (engine == "stan") run_stan(family) else run_jags(family)
  rows <- lapply(natural(run$draws, family), function(x) {
    c(list(mean = mean(x), sd = sd(x), rhat = posterior::rhat(x)),
      list(ess_bulk = posterior::ess_bulk(x), ess_tail = posterior::ess_tail(x)),
      as.list(setNames(quantile(x, c(.05, .5, .95)), c("q5", "median", "q95"))))
  })
  ess <- min(sapply(rows, `[[`, "ess_bulk"))
  cat(jsonlite::toJSON(list(engine = engine, family = family, n = length(y), seconds = run$seconds, min_ess = ess,
                            ess_per_second = ess / run$seconds, divergent = run$divergent, parameters = rows),
                       auto_unbox = TRUE, digits = I(6)), "\n")
}
