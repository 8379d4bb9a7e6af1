# The methods for the generics of posterior, rstantools, loo and bayesplot.

as_draws_bsm <- function(x, ...) {
  need_posterior(x, "as_draws()")
  draws <- parameter_draws(x)
  effects <- NULL
  if (!is.null(grouping_columns(x))) {
    long <- in_folder(x, function(dir) read_table(file.path(dir, "groups.parquet"), col_select = c(".draw", "name", "value")))
    names <- unique(as.character(long$name))
    effects <- matrix(NA_real_, nrow(draws), length(names), dimnames = list(NULL, names))
    effects[cbind(match(long$.draw, draws$.draw), match(long$name, names))] <- long$value
  }
  values <- cbind(as.matrix(draws[x$run$parameters]), effects, as.matrix(draws[c("lprior", "lp__")]))
  chains <- x$result$chains
  posterior::as_draws_array(array(values, c(nrow(values) / chains, chains, ncol(values)), list(NULL, NULL, colnames(values))))
}

# Returns a matrix of draws by rows. A new row that can have no figure gets NA.
row_draws <- function(object, of, newdata = NULL, ndraws = NULL, groups = NULL, seed = NULL) {
  options <- flags(of = of, groups = groups, max_draws = draws_to_ask(object, ndraws), seed = pick_seed(seed))
  long <- ask_table(object, "draws", options, newdata, function(path) read_table(path, col_select = c("row", of)))
  rows <- unique(long$row)
  values <- matrix(long[[of]], ncol = length(rows), byrow = TRUE)
  if (!is.null(ndraws) && ndraws < nrow(values)) {
    values <- values[round(seq(1, nrow(values), length.out = ndraws)), , drop = FALSE]
  }
  if (!is.null(newdata)) {
    all <- seq_len(if (is.data.frame(newdata)) nrow(newdata) else max(lengths(newdata)))
    values <- values[, match(all, rows), drop = FALSE]
    rows <- all
  }
  colnames(values) <- row_labels(object, rows, newdata)
  values
}

# The program takes equally many draws from each chain.
draws_to_ask <- function(object, ndraws) {
  if (is.null(ndraws)) {
    return(NULL)
  }
  if (!is.numeric(ndraws) || !isTRUE(ndraws >= 1 & ndraws == round(ndraws))) fail("`ndraws` must be a whole number, 1 or more")
  if (!is_posterior(object)) {
    return(ndraws)
  }
  chains <- object$result$chains
  if (ndraws > count_draws(object)) fail("`ndraws` is ", ndraws, ", and the run has only ", count_draws(object), " draws")
  ceiling(ndraws / chains) * chains
}

count_draws <- function(object) object$result$chains * object$result$draws

draws_method <- function(of) {
  function(object, newdata = NULL, ndraws = NULL, groups = NULL, seed = NULL, ...) {
    refuse_dots(...)
    row_draws(object, of, newdata, ndraws, groups, seed)
  }
}

log_lik_bsm <- draws_method("log_lik")
posterior_epred_bsm <- draws_method("epred")
posterior_predict_bsm <- draws_method("y_rep")

posterior_linpred_bsm <- function(object, transform = FALSE, ...) {
  if (!isFALSE(transform)) fail("`transform` is not supported; posterior_epred() gives the mean response")
  draws_method("linpred")(object, ...)
}

# Lists each row as often as its weight says. NULL means that the weights do not allow it.
row_copies <- function(weights) {
  most <- 1e6 # rows, beyond which the copies would take gigabytes
  if (all(weights == round(weights)) && sum(weights) <= most) rep(seq_along(weights), weights)
}

log_lik_for_loo <- function(x) {
  for (name in c("loo", "posterior")) need_package(name)
  need_posterior(x, "loo()")
  if (x$result$prior_only) fail("loo() needs a posterior, and this run has prior_only = TRUE")
  row_draws(x, "log_lik", seed = 1)
}

# The relative efficiency of each row's likelihood, as the program computes it. loo::relative_eff() differs
# between versions, which moves the end of the smoothed tail by a draw or two, and so the last digits.
relative_efficiency <- function(log_lik, chains) {
  n <- nrow(log_lik) / chains
  shrink <- 1 - sqrt(n / stats::nextn(n)) # loo 2.5.1 counts this much less of the gaps between chains
  apply(log_lik, 2, function(values) {
    likelihood <- matrix(exp(values - max(values)), n)
    likelihood <- sweep(likelihood, 2, shrink * colMeans(likelihood))
    ess <- suppressWarnings(posterior::ess_basic(likelihood, split = FALSE)) # it warns of its cap on antithetic chains
    if (is.na(ess)) 1 else ess / length(values)
  })
}

loo_bsm <- function(x, save_psis = FALSE, cores = getOption("mc.cores", 1), ...) {
  refuse_dots(...)
  values <- log_lik_for_loo(x)
  result <- loo::loo(values, r_eff = relative_efficiency(values, x$result$chains), save_psis = save_psis, cores = cores)
  bounds <- x$run$design$request$range
  if (!is.null(bounds) && diff(bounds) != 1) {
    message("Note: densities are of the response rescaled to run from 0 to 1; do the same in any model that you compare")
  }
  if (!is.null(weights(x))) result <- weigh_loo(result, weights(x))
  result
}

# Counts each row as often as its weight says, as the program does. One copy is left out at a time.
weigh_loo <- function(result, weights) {
  figures <- rownames(result$estimates)
  n <- sum(weights)
  for (name in figures) {
    values <- result$pointwise[, name]
    total <- sum(weights * values)
    se <- if (n > 1) sqrt(sum(weights * (values - total / n)^2) * n / (n - 1)) else NA_real_
    result$estimates[name, ] <- c(total, se)
    result[c(name, paste0("se_", name))] <- list(total, se)
  }
  copies <- row_copies(weights)
  if (is.null(copies)) {
    warn(
      "weights", "the weights are not whole numbers, or add up to over a million, so each pointwise value is multiplied by its ",
      "weight; loo_compare() then gives the right elpd_diff, but its se_diff counts each row once"
    )
    scaled <- c(figures, "mcse_elpd_loo")
    result$pointwise[, scaled] <- result$pointwise[, scaled] * weights
    return(result)
  }
  result$pointwise <- result$pointwise[copies, , drop = FALSE]
  # The copies of a row share their Monte Carlo error, and loo adds the rows' errors in squares.
  result$pointwise[, "mcse_elpd_loo"] <- result$pointwise[, "mcse_elpd_loo"] * sqrt(weights[copies])
  result$diagnostics <- lapply(result$diagnostics, function(values) values[copies])
  attr(result, "dims")[2] <- length(copies)
  result
}

pp_check_bsm <- function(object, type = "dens_overlay", ndraws = NULL, group = NULL, x = NULL, seed = NULL, ...) {
  name <- paste0("ppc_", type)
  if (!isTRUE(name %in% bayesplot::available_ppc())) fail("`type` must be one of bayesplot::available_ppc(), without its ppc_")
  plot <- getExportedValue("bayesplot", name)
  left_out <- startsWith(type, "loo_")
  if (left_out && !is.null(ndraws)) fail("type = ", quoted(type), " uses every draw; leave out `ndraws`")
  if (is.null(ndraws) && !left_out) ndraws <- draws_to_plot(object, type)

  data <- stored_data(object)
  rows <- rows_to_plot(object, nrow(data))
  newdata <- if (length(rows) > nrow(data)) data[rows, , drop = FALSE]
  object$time_units <- NULL # the stored times are numbers
  given <- list(y = response(object)[rows], yrep = unname(row_draws(object, "y_rep", newdata, ndraws, seed = seed)))
  if (left_out) given$psis_object <- psis_of_rows(object, rows)
  if (!is.null(group)) given$group <- column_to_plot(group, data)[rows]
  if (!is.null(x)) given$x <- column_to_plot(x, data)[rows]
  if (startsWith(object$run$design$response, "interval(")) {
    message("Note: y holds the midpoints of the intervals, and yrep holds exact responses")
  }
  # bayesplot takes its labels from the call, so that holds names and not values.
  eval(as.call(c(quote(plot), sapply(names(given), as.name), quote(...))), given)
}

# A plot with a line or a panel for each draw is legible with few of them.
draws_to_plot <- function(object, type) {
  panels <- c("hist", "dens", "dots", "freqpoly", "freqpoly_grouped", "boxplot", "scatter", "error_hist", "error_scatter")
  usual <- if (grepl("overlay", type, fixed = TRUE)) 50 else if (type %in% panels) 8 else 1000
  if (is_posterior(object)) min(usual, count_draws(object)) else usual
}

rows_to_plot <- function(object, n) {
  rows <- if (is.null(weights(object))) seq_len(n) else row_copies(weights(object))
  if (is.null(rows)) {
    warn("weights", "the weights are not whole numbers, or add up to over a million, so the plot counts each row once")
    return(seq_len(n))
  }
  rows
}

psis_of_rows <- function(object, rows) {
  values <- log_lik_for_loo(object)
  loo::psis(-values[, rows], r_eff = relative_efficiency(values, object$result$chains)[rows])
}

column_to_plot <- function(name, data) {
  if (!is.character(name) || !isTRUE(name %in% names(data))) fail("`group` and `x` must each name one of ", quoted(names(data)))
  data[[name]]
}
