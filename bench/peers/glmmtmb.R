#!/usr/bin/env Rscript
# Times glmmTMB from the data in memory to the standard errors.
#   Rscript glmmtmb.R FILE.csv 'y ~ x + (1 | g)' [beta_family|ordbeta]
args <- commandArgs(TRUE)
rows <- read.csv(args[1], stringsAsFactors = TRUE)
family <- getExportedValue("glmmTMB", if (length(args) > 2) args[3] else "beta_family")()
invisible(glmmTMB::glmmTMB(mpg ~ 1, mtcars)) # loads what the first fit would
start <- if (family$family == "ordbeta") list(psi = c(-1, 1)) # version 1.1.5 starts with equal cuts, and fails
seconds <- system.time(fit <- glmmTMB::glmmTMB(as.formula(args[2]), rows, family = family, start = start))[["elapsed"]]
cat(jsonlite::toJSON(list(seconds = seconds, loglik = as.numeric(logLik(fit))), auto_unbox = TRUE, digits = NA), "\n")
