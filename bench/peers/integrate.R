#!/usr/bin/env Rscript
# Times the usual way to fit igb in R: optim over one integrate a row, with a Hessian for standard errors.
#   Rscript integrate.R FILE.csv 'y ~ x1 + x2'
args <- commandArgs(TRUE)
frame <- model.frame(as.formula(args[2]), read.csv(args[1]))
y <- model.response(frame)
x <- model.matrix(terms(frame), frame)
p <- ncol(x)

log_likelihood <- function(par) {
  mu <- plogis(drop(x %*% par[seq_len(p)]))
  phi <- exp(par[p + 1])
  theta <- exp(par[p + 2])
  m <- sqrt(3 * theta + 1)
  mixing <- function(w) m / sqrt(2 * pi * theta * w^3) * exp(-(w - m)^2 / (2 * theta * w))
  density <- function(y, mu) {
    integrate(function(w) dbeta(y, mu * w / phi, (1 - mu) * w / phi) * mixing(w), 0, Inf)$value
  }
  tryCatch(sum(log(mapply(density, y, mu))), error = function(e) -1e10)
}

start <- c(lm.fit(x, qlogis(y))$coefficients, log(0.1), 0)
seconds <- system.time(
  fit <- suppressWarnings(optim(start, log_likelihood, method = "BFGS", hessian = TRUE, control = list(fnscale = -1)))
)[["elapsed"]]
cat(jsonlite::toJSON(list(seconds = seconds, loglik = fit$value), auto_unbox = TRUE, digits = NA), "\n")
