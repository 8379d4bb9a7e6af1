# The methods that give a figure for each row.

row_labels <- function(object, rows, newdata = NULL) {
  labels <- if (is.null(newdata)) object[["row_names"]] else if (is.data.frame(newdata)) row.names(newdata)
  if (is.null(labels)) as.character(rows) else labels[rows]
}

predict.bsm <- function(object, newdata = NULL, type = c("response", "link", "quantile", "zero", "one"),
                        interval = c("none", "confidence", "prediction"), level = NULL, at = 0.5, groups = NULL, ...) {
  refuse_dots(...)
  type <- match.arg(type)
  interval <- match.arg(interval)
  if (interval != "none" && type != "response") fail("`interval` needs type = \"response\"")
  if (type == "link") {
    return(predict_link(object, newdata, groups))
  }
  if (type == "quantile" && anyDuplicated(at)) fail("`at` has the same probability twice")
  options <- flags(level = check_level(level, object$level), groups = groups, quantiles = if (type == "quantile") at)
  table <- ask_table(object, "predict", options, newdata)
  wanted <- switch(type,
    response = c("mean", switch(interval, confidence = c("mean_lower", "mean_upper"), prediction = c("lower", "upper"))),
    quantile = names(table)[match("upper", names(table)) + seq_along(at)],
    paste0("prob_", type)
  )
  if (!all(wanted %in% names(table))) fail("type = ", quoted(type), " needs a model with boundary = \"ordered\" or \"inflate\"")
  values <- as.matrix(table[wanted])
  dimnames(values) <- list(row_labels(object, table$row, newdata), if (interval == "none") wanted else c("fit", "lwr", "upr"))
  if (ncol(values) == 1) stats::setNames(values[, 1], rownames(values)) else values
}

predict_link <- function(object, newdata, groups) {
  unseen <- is.null(groups) && !is.null(newdata) && !all(grouping_columns(object) %in% names(newdata))
  if (unseen || identical(groups, "new")) {
    fail("a new level has no one linear predictor; give `newdata` its grouping columns, or use groups = \"zero\"")
  }
  colMeans(row_draws(object, "linpred", newdata, groups = groups))
}

fitted.bsm <- function(object, groups = NULL, ...) {
  refuse_dots(...)
  predict(object, groups = groups)
}

residuals.bsm <- function(object, type = "response", ...) {
  refuse_dots(...)
  if (!identical(type, "response")) fail("the only `type` is \"response\"; see also bsm_command(fit, \"outliers\")")
  response(object) - fitted(object)
}

# The fitted rows' responses on their own scale. An interval stands at its midpoint.
response <- function(object) {
  values <- stored_data(object)[[object$run$design$response]]
  if (is.null(values)) {
    table <- suppressWarnings(ask_table(object, "outliers"), classes = "bsm_warning")
    values <- table$y[order(table$row)]
  }
  values
}

weights.bsm <- function(object, ...) {
  name <- object$run$design$request[["weights"]]
  if (is.null(name)) {
    return(NULL)
  }
  values <- stored_data(object)[[name]]
  if (is.null(values)) { # an expression, whose values only this table has
    need_posterior(object, "reading weights that are an expression")
    values <- suppressWarnings(ask_table(object, "loo", flags(max_draws = 100)), classes = "bsm_warning")$weight
  }
  as.double(values)
}
