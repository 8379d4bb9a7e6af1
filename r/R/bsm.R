# Stating a model, and running it.

sampling_arguments <- c("chains", "draws", "warmup", "thin", "seed", "sampler", "prior_only", "save_latent")
fitting_arguments <- c("nodes", "optimizer")

bsm <- function(formula, data = NULL, family = "igb", link = "logit", phi = NULL, theta = NULL, zoi = NULL, coi = NULL,
                weights = NULL, offset = NULL, range = NULL, boundary = NULL, rounded = NULL, id = NULL,
                method = c("mcmc", "ml"), prior = NULL, chains = NULL, draws = NULL, warmup = NULL, thin = NULL, seed = NULL,
                sampler = NULL, prior_only = FALSE, save_latent = FALSE, nodes = NULL, optimizer = NULL, level = NULL,
                threads = NULL, dir = NULL, overwrite = FALSE) {
  call <- match.call()
  method <- match.arg(method)
  foreign <- mget(if (method == "ml") c("prior", sampling_arguments) else fitting_arguments)
  foreign <- names(Filter(function(value) !is.null(value) && !isFALSE(value), foreign))
  if (length(foreign) > 0) fail("`", foreign[1], "` has no use with method = ", quoted(method), "; leave it out")
  level <- check_level(level, if (method == "ml") 0.95 else 0.9)

  model <- state_model(
    list(formula = formula, phi = phi, theta = theta, zoi = zoi, coi = coi), data,
    list(weights = substitute(weights), offset = substitute(offset), id = substitute(id)), parent.frame()
  )
  if (!is.null(model$bar)) call$phi <- model$bar
  columns <- Map(plain_column, model$columns, names(model$columns))
  file <- write_columns(columns, model$n)
  folder <- if (is.null(dir)) tempfile("bsm-run-") else path.expand(dir)
  on.exit(unlink(c(file, if (is.null(dir)) folder), recursive = TRUE))

  options <- c(model$flags, flags(
    family = family, link = link, range = range, boundary = boundary, rounded = rounded, threads = threads,
    out = folder, force = overwrite
  ))
  if (method == "ml") {
    result <- run_program("fit", c(file, model$text), c(options, flags(nodes = nodes, method = optimizer, level = level)))
  } else {
    result <- run_program("sample", c(file, model$text), c(options, flags(
      prior = prior_text(prior), chains = chains, draws = draws, warmup = warmup, thin = thin, seed = pick_seed(seed),
      sampler = sampler, prior_only = prior_only, save_latent = save_latent
    )))
  }

  object <- new_bsm(folder, result, in_memory = is.null(dir))
  object[c("call", "formula", "level", "row_names")] <- list(call, model$formula, level, model$row_names)
  object$time_units <- vapply(model$columns, time_unit, "")
  check_levels(object, columns)
  check_contrasts(object, model$columns)
  pass_notes(result)
  pass_warnings(result)
  object
}

pick_seed <- function(seed) if (is.null(seed)) sample.int(.Machine$integer.max, 1) else seed

check_level <- function(level, usual) {
  if (is.null(level)) {
    return(usual)
  }
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) fail("`level` must be one number between 0 and 1, such as 0.95")
  level
}

prior_text <- function(prior) {
  if (length(prior) == 0) {
    return(NULL)
  }
  if (is.data.frame(prior) || !all(vapply(prior, is.character, NA))) {
    fail("give `prior` as text, such as c(b = \"normal(0, 1)\", phi = \"exponential(1)\")")
  }
  prior <- unlist(prior)
  paste0(names(prior), ifelse(nzchar(names(prior)), "=", ""), prior)
}

# Returns the model's columns, and its formulas as the program takes them. `extras` are unevaluated.
state_model <- function(formulas, data, extras, caller) {
  if (!is.null(data) && !is.list(data)) fail("`data` must be a data frame")
  if (!is.null(data) && !is.data.frame(data)) data <- as.data.frame(data, check.names = FALSE)
  formulas <- Map(as_model_formula, formulas, names(formulas), c(2, 1, 1, 1, 1), list(caller))
  f <- formulas$formula
  if (is.null(f)) fail("`formula` must be a formula such as y ~ x")
  bar <- NULL
  if (is_call_to(f[[3]], "|")) { # betareg's y ~ x | z, which update() would turn into a group term
    if (!is.null(formulas$phi)) fail("the formula's | and `phi` both give a model for phi; keep one")
    formulas$phi <- bar <- stats::as.formula(call("~", f[[3]][[3]]), env = environment(f))
    formulas$formula[[3]] <- f[[3]][[2]]
  }

  frame <- new_frame(data, f)
  if (frame$n == 0) fail("the data have no rows")
  named <- list(
    weights = resolve_column(extras$weights, ".weights", frame, f, caller),
    id = resolve_column(extras$id, ".id", frame, f, caller)
  )
  taken <- c(all.vars(f[[2]]), grouping_names(formulas$formula[[3]]), unlist(named), unlist(lapply(extras, all.vars)))
  formulas <- lapply(formulas, function(f) if (!is.null(f)) expand_dot(f, setdiff(names(data), c(taken, ""))))
  texts <- lapply(formulas, formula_text, frame)
  texts$formula <- paste0(texts$formula, offset_text(extras$offset, frame, f, caller))

  list(
    formula = formulas$formula, bar = bar, text = texts$formula, columns = frame$columns, n = frame$n,
    row_names = if (!is.null(data) && .row_names_info(data) > 0) row.names(data),
    flags = flags(phi = texts$phi, theta = texts$theta, zoi = texts$zoi, coi = texts$coi, weights = named$weights, id = named$id)
  )
}

update.bsm <- function(object, formula, ..., evaluate = TRUE) {
  call <- object$call
  if (is.null(call)) fail("a run that bsm_read() opened has no call to update; state the model with bsm()")
  changes <- match.call(expand.dots = FALSE)$...
  if (sum(nzchar(names(changes))) < length(changes)) fail("name each argument to change, as in update(fit, family = \"tpb\")")
  call$formula <- object$formula
  if (!missing(formula)) {
    formula <- stats::as.formula(formula, env = parent.frame())
    if (is_call_to(formula[[length(formula)]], "|")) fail("give the model for phi apart, as in update(fit, phi = ~ z)")
    call$formula <- stats::update.formula(object$formula, formula)
  }
  call <- as.list(call)
  call[c("dir", "overwrite")] <- NULL # the new run must not replace the old one
  if (!is.null(changes[["method"]])) {
    call[if (identical(eval(changes[["method"]], parent.frame()), "ml")) sampling_arguments else fitting_arguments] <- NULL
  }
  call[names(changes)] <- changes
  if (evaluate) eval(as.call(call), parent.frame()) else as.call(call)
}
