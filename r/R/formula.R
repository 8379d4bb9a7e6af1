# Finding the columns and constants of formulas as R would. The program builds the design.

is_call_to <- function(e, names) is.call(e) && is.name(e[[1]]) && as.character(e[[1]]) %in% names

is_variable <- function(e) is.name(e) || is_call_to(e, c("$", "[[", "[", "@"))

formula_operators <- c("~", "+", "-", "*", "/", "^", ":", "|", "||", "(", "%in%")

expression_text <- function(e) {
  exact <- function(x) !is.double(x) || identical(as.double(sprintf("%.15g", x)), as.vector(x))
  all_exact <- function(x) if (is.call(x)) all(vapply(as.list(x), all_exact, NA)) else exact(x)
  lines <- deparse(e, width.cutoff = 500, backtick = TRUE, control = if (!all_exact(e)) "digits17")
  paste(trimws(lines), collapse = " ")
}

# Takes a formula, or its text. `sides` is 2 for y ~ x and 1 for ~ x.
as_model_formula <- function(f, name, sides, env) {
  if (is.character(f) && length(f) == 1) f <- stats::as.formula(f, env = env)
  if (!is.null(f) && (!inherits(f, "formula") || length(f) != sides + 1)) {
    fail("`", name, "` must be a formula such as ", if (sides == 2) "y ~ x" else "~ z")
  }
  f
}

# The names after the bars of group terms.
grouping_names <- function(e) {
  if (is_call_to(e, "(") && is_call_to(e[[2]], c("|", "||"))) {
    return(all.vars(e[[2]][[3]]))
  }
  if (is_call_to(e, formula_operators)) unlist(lapply(as.list(e)[-1], grouping_names))
}

expand_dot <- function(f, names) {
  right <- f[[length(f)]]
  if (!"." %in% all.vars(right)) {
    return(f)
  }
  if (length(names) == 0) fail("the . stands for the other columns of `data`, and there are none")
  terms <- Reduce(function(a, b) call("+", a, b), lapply(names, as.name))
  f[[length(f)]] <- if (is.name(right)) terms else do.call(substitute, list(right, list(. = call("(", terms))))
  f
}

# Collects the columns of a model: those of `data`, and then vectors from the formulas' environments.
new_frame <- function(data, f) {
  frame <- new.env()
  frame$data <- data
  frame$columns <- list()
  frame$n <- if (is.null(data)) count_rows(f[[2]], frame, environment(f)) else nrow(data)
  frame
}

count_rows <- function(e, frame, env) {
  if (is_variable(e)) {
    return(NROW(look_up(e, frame, env)))
  }
  max(0, if (is.call(e)) vapply(as.list(e)[-1], count_rows, 0, frame, env))
}

look_up <- function(e, frame, env) {
  if (is.name(e) && sum(names(frame$data) == as.character(e)) > 1) {
    fail("`data` has several columns named ", quoted(as.character(e)), "; rename all but one")
  }
  value <- tryCatch(eval(e, frame$data, env), error = function(cause) if (!is.name(e)) stop(cause))
  if (is.null(value) || is.function(value)) {
    fail("there is no variable ", expression_text(e), " in `data` or in the formula's environment; check its spelling")
  }
  value
}

add_column <- function(frame, name, value) {
  if (NROW(value) != frame$n) fail(quoted(name), " has ", NROW(value), " values, and the data have ", frame$n, " rows")
  if (name %in% names(frame$columns) && !identical(frame$columns[[name]], value)) {
    fail("the model has two different variables named ", quoted(name), "; rename one")
  }
  frame$columns[[name]] <- value
  as.name(name)
}

# Adds the columns of an expression to the frame, and returns it with its constants written out.
# In an `argument` of a function, a variable may be a constant, as k is in poly(x, k).
resolve <- function(e, frame, env, argument = FALSE) {
  if (is_variable(e)) {
    return(resolve_variable(e, frame, env, argument))
  }
  if (!is.call(e)) {
    return(e)
  }
  if (argument && is_constant_call(e, frame, env)) {
    return(literal(eval(e, env), e))
  }
  inner <- argument || !is_call_to(e, formula_operators)
  for (k in setdiff(seq_along(e)[-1], contrast_place(e))) e[[k]] <- resolve(e[[k]], frame, env, inner)
  e
}

# Arithmetic such as 2 * pi stays as it was written, since it names a coefficient.
is_constant_call <- function(e, frame, env) !is_call_to(e, setdiff(formula_operators, ":")) && !has_column(e, frame, env)

resolve_variable <- function(e, frame, env, argument) {
  value <- look_up(e, frame, env)
  if (!argument || NROW(value) == frame$n) {
    return(add_column(frame, if (is.name(e)) as.character(e) else expression_text(e), value))
  }
  if (identical(e, quote(pi)) && identical(value, pi)) e else literal(value, e)
}

has_column <- function(e, frame, env) {
  if (is_variable(e)) {
    return(NROW(look_up(e, frame, env)) == frame$n)
  }
  is.call(e) && any(vapply(as.list(e)[setdiff(seq_along(e)[-1], contrast_place(e))], has_column, NA, frame, env))
}

# The place of `sum` in C(f, sum), which is no variable.
contrast_place <- function(e) {
  if (!is_call_to(e, "C")) {
    return(NULL)
  }
  keys <- if (is.null(names(e))) character(length(e)) else names(e)
  if ("contr" %in% keys) match("contr", keys) else which(keys == "")[3]
}

literal <- function(value, e) {
  if (!is.atomic(value) || length(value) == 0 || anyNA(value)) {
    fail("cannot use ", expression_text(e), " in a formula; compute the term as a column of `data`")
  }
  if (is.factor(value)) value <- as.character(value)
  value <- if (is.character(value) || is.logical(value)) as.vector(value) else as.double(value)
  if (length(value) == 1) value else as.call(c(as.name("c"), as.list(value)))
}

# `x %in% "a"` needs a c() for the program.
list_single_levels <- function(e) {
  if (!is.call(e)) {
    return(e)
  }
  if (is_call_to(e, "%in%") && is.atomic(e[[3]])) e[[3]] <- call("c", e[[3]])
  as.call(lapply(as.list(e), list_single_levels))
}

formula_text <- function(f, frame) {
  if (!is.null(f)) expression_text(list_single_levels(resolve(f, frame, environment(f))))
}

# Evaluates an argument such as `weights` as glm() does or, failing that, where bsm() was called.
evaluate_argument <- function(e, frame, f, caller) {
  value <- tryCatch(eval(e, frame$data, environment(f)), error = function(cause) identity)
  if (is.function(value)) list(value = eval(e, frame$data, caller), env = caller) else list(value = value, env = environment(f))
}

# Returns the name of the column of `weights` or `id`, which may be given as a name, as text or as values.
resolve_column <- function(e, fallback, frame, f, caller) {
  found <- evaluate_argument(e, frame, f, caller)
  value <- found$value
  if (is.character(value) && length(value) == 1) {
    e <- as.name(value)
    value <- look_up(e, frame, found$env)
  }
  if (!is.null(value)) as.character(add_column(frame, if (is.name(e)) as.character(e) else fallback, value))
}

# The argument `offset` becomes a term, so that new rows get their own.
offset_text <- function(e, frame, f, caller) {
  found <- evaluate_argument(e, frame, f, caller)
  if (is.null(found$value)) {
    return("")
  }
  e <- if (is.language(e)) resolve(e, frame, found$env, argument = TRUE) else add_column(frame, ".offset", found$value)
  paste(" +", expression_text(call("offset", e)))
}
