# The methods that describe the parameters.

parameter_draws <- function(object) in_folder(object, function(dir) read_table(file.path(dir, "draws.parquet")))

summary.bsm <- function(object, level = NULL, ...) {
  refuse_dots(...)
  level <- check_level(level, object$level)
  result <- object$result
  if (!is_posterior(object) && level != object$level) result <- ask(object, "summary", options = flags(level = level))
  table <- result$parameters
  if (is_posterior(object)) {
    ends <- vapply(parameter_draws(object)[table$name], stats::quantile, numeric(2), (1 + c(-level, level)) / 2)
    table[c("lower", "upper")] <- list(ends[1, ], ends[2, ])
    shown <- c("median", "mean", "sd", "lower", "upper", "rhat", "ess_bulk", "ess_tail")
  } else {
    shown <- c("estimate", "se", "lower", "upper", "z", "p")
  }
  coefficients <- matrix(as.double(unlist(table[shown])), nrow(table), dimnames = list(table$name, shown))
  structure(list(coefficients = coefficients, level = level, result = result, request = object$run$design$request),
    class = "summary.bsm"
  )
}

print.summary.bsm <- function(x, digits = 4, ...) {
  result <- x$result
  cat(sprintf("Family %s, %s link: %s\n", result$family, result$link, result$formula))
  options <- x$request[setdiff(names(x$request), c("formula", if (identical(x$request$boundary, "error")) "boundary"))]
  for (name in names(options)) cat(sprintf("  %s: %s\n", name, toString(options[[name]])))
  cat(result$rows_used, "rows", if (result$rows_dropped > 0) sprintf("(%d dropped)", result$rows_dropped), "\n")
  if (is.null(result[["chains"]])) {
    cat(sprintf("Log-likelihood %.2f, AIC %.2f, BIC %.2f\n\n", number(result$loglik), number(result$aic), number(result$bic)))
  } else {
    source <- if (result$prior_only) "prior" else "posterior"
    cat(sprintf("%d chains of %d draws from the %s, seed %.0f\n\n", result$chains, result$draws, source, result$seed))
  }
  table <- x$coefficients[, colnames(x$coefficients) != "mean", drop = FALSE] # so that it fits in 80 columns
  cells <- array(formatC(table, digits = digits, format = "g", flag = "#"), dim(table), dimnames(table))
  counts <- startsWith(colnames(table), "ess")
  cells[, counts] <- sprintf("%.0f", table[, counts])
  print(cells, quote = FALSE, right = TRUE)
  cat(sprintf("\nlower and upper bound a %g%% interval.", 100 * x$level))
  cat(if (any(grepl("^(phi$|b_phi_)", rownames(table)))) " phi is a dispersion: betareg's phi is 1/phi.", "\n", sep = "")
  for (text in result[["warnings"]]) writeLines(strwrap(paste("Warning:", respell(text)), exdent = 2))
  invisible(x)
}

# JSON's null is NA.
number <- function(value) if (is.null(value)) NA_real_ else as.double(value)

print.bsm <- function(x, ...) {
  print(summary(x), ...)
  invisible(x)
}

coef.bsm <- function(object, ...) {
  table <- object$result$parameters
  stats::setNames(as.double(table[[if (is_posterior(object)) "median" else "estimate"]]), table$name)
}

confint.bsm <- function(object, parm, level = 0.95, ...) {
  ends <- summary(object, level = level, ...)$coefficients[, c("lower", "upper"), drop = FALSE]
  colnames(ends) <- sprintf("%g %%", 50 * (1 + c(-level, level)))
  if (missing(parm)) ends else ends[parm, , drop = FALSE]
}

vcov.bsm <- function(object, ...) {
  names <- names(coef(object))
  if (is_posterior(object)) {
    return(stats::cov(parameter_draws(object)[names]))
  }
  values <- unlist(object$run$fit$covariance)
  matrix(number(values), length(names), length(names), dimnames = list(names, names))
}

fixef.bsm <- function(object, ...) {
  refuse_dots(...)
  values <- coef(object)
  values <- values[startsWith(names(values), "b_")]
  stats::setNames(values, substring(names(values), 3))
}

ranef.bsm <- function(object, ...) {
  refuse_dots(...)
  if (is.null(grouping_columns(object))) fail("the model has no group terms, such as (1 | g)")
  effects <- ask(object, "summary", options = "--groups")$group_effects
  in_order <- function(labels) factor(labels, unique(labels), exclude = NULL)
  lapply(split(effects, in_order(effects$group)), function(own) {
    wide <- function(values) tapply(as.double(values), list(in_order(own$level), in_order(own$effect)), identity)
    structure(as.data.frame(wide(own$estimate)), se = wide(own$se))
  })
}

logLik.bsm <- function(object, ...) {
  if (is_posterior(object)) fail("a posterior has no maximum of the likelihood; use loo(), or method = \"ml\"")
  if (!isTRUE(object$result$converged)) warn("not_converged", "the fit has not converged, so this is not the maximum")
  structure(number(object$result$loglik), df = object$result$npar, nobs = nobs(object), class = "logLik")
}

nobs.bsm <- function(object, ...) object$result[["n"]]

formula.bsm <- function(x, ...) {
  if (!is.null(x[["formula"]])) {
    return(x[["formula"]])
  }
  structure(str2lang(x$run$formula), class = "formula", .Environment = globalenv())
}
