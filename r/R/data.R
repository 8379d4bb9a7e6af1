# Handing columns to the program, so that it reads what R holds.

# Text becomes a factor, and times become the numbers that model.matrix() would make of them.
# The program counts a Date's days as R does.
plain_column <- function(x, name) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (!typeof(x) %in% c("double", "integer", "logical", "character") || NCOL(x) != 1) {
    fail("column ", quoted(name), " must hold one number, date, logical value or level in each row; split or convert it")
  }
  if (is.character(x)) x <- factor(as.vector(x))
  if (is.factor(x)) {
    return(structure(as.integer(x), levels = level_labels(x, name), class = "factor"))
  }
  if (is_whole_days(x)) {
    return(.Date(as.integer(x)))
  }
  if (is.logical(x)) as.vector(x) else as.double(x)
}

is_whole_days <- function(x) inherits(x, "Date") && all(is.na(x) | is.finite(x) & as.double(x) %% 1 == 0)

# R can have NA and "" as levels, which the program would take for missing values.
level_labels <- function(x, name) {
  labels <- enc2utf8(levels(x))
  labels[is.na(labels)] <- "<NA>"
  labels[labels == ""] <- "<empty>"
  if (!all(validUTF8(labels))) fail("column ", quoted(name), " has text in an unknown encoding; convert it with iconv()")
  twice <- labels[duplicated(labels)]
  if (length(twice) > 0) fail("column ", quoted(name), " has the level ", quoted(twice), " twice; rename one")
  labels
}

# What one unit of a column of times is, or "" for any other column.
time_unit <- function(x) {
  if (inherits(x, "difftime")) units(x) else if (inherits(x, "Date")) "Date" else if (inherits(x, "POSIXt")) "POSIXct" else ""
}

write_columns <- function(columns, n) {
  path <- tempfile("bsm-data-", fileext = ".parquet")
  if (length(columns) == 0) columns <- list(row = seq_len(n))
  table <- structure(columns, names = enc2utf8(names(columns)), class = "data.frame", row.names = c(NA, -n))
  nanoparquet::write_parquet(table, path, options = nanoparquet::parquet_options(write_arrow_metadata = TRUE))
  path
}

# The fitted rows, under the user's own names, with their numbers in the input as the attribute "rows".
stored_data <- function(object) {
  table <- in_folder(object, function(dir) read_table(file.path(dir, "data.parquet")))
  structure(stats::setNames(table[-1], object$run$design$columns$name), rows = table[[1]])
}

# A program that sorted or merged levels would give other coefficients in silence, so its record is checked.
check_levels <- function(object, columns) {
  stored <- stored_data(object)
  for (name in intersect(names(Filter(is.factor, columns)), names(stored))) {
    sent <- droplevels(columns[[name]][attr(stored, "rows")])
    taken <- object$run$design$levels[[expression_text(as.name(name))]]
    same <- !is.numeric(stored[[name]]) && identical(as.character(stored[[name]]), as.character(sent))
    if (!same || !is.null(taken) && !identical(taken, levels(sent))) {
      fail("the program did not keep the levels of ", quoted(name), " as R has them; install the latest bsmmcmc")
    }
  }
}

# The program compares each level with the first, unless the formula has C(f, sum).
check_contrasts <- function(object, columns) {
  for (name in names(columns)) {
    x <- columns[[name]]
    if (is.null(object$run$design$levels[[expression_text(as.name(name))]])) next
    usual <- getOption("contrasts", c("contr.treatment", "contr.poly"))[[1 + is.ordered(x)]]
    coding <- if (is.null(attr(x, "contrasts"))) usual else attr(x, "contrasts")
    if (identical(coding, "contr.poly") && is.ordered(x)) {
      message("Note: each level of the ordered factor ", quoted(name), " is compared with the first, not by polynomials")
    } else if (!identical(coding, "contr.treatment")) {
      warn(
        "contrasts", "R's contrasts for ", quoted(name), " were not used, and each level is compared with the first; ",
        "write C(f, sum) or relevel(f, ref = \"level\") in the formula"
      )
    }
  }
}

# Writes the model's columns of new rows.
write_new_rows <- function(object, newdata) {
  if (!is.list(newdata)) fail("`newdata` must be a data frame")
  if (!is.data.frame(newdata)) newdata <- as.data.frame(newdata, check.names = FALSE)
  if (nrow(newdata) == 0) fail("`newdata` has no rows")
  known <- object$run$design$columns
  absent <- setdiff(known$name[lengths(known[["in"]]) > 0], names(newdata))
  if (length(absent) > 0) fail("`newdata` has no column ", quoted(absent), "; it needs every covariate of the model")
  columns <- list()
  for (k in which(known$name %in% names(newdata))) {
    name <- known$name[k]
    if (sum(names(newdata) == name) > 1) fail("`newdata` has several columns named ", quoted(name), "; rename all but one")
    x <- newdata[[name]]
    x <- if (known$type[k] == "text") as_labels(x) else match_time_unit(x, name, object$time_units[name])
    columns[[name]] <- plain_column(x, name)
  }
  write_columns(columns, nrow(newdata))
}

as_labels <- function(x) if (is.factor(x)) x else as.character(x)

match_time_unit <- function(x, name, unit) {
  if (all(is.na(x)) || time_unit(x) %in% if (is.null(unit)) c("", "Date") else unit) {
    return(x)
  }
  if (is.null(unit)) fail("a stored run does not say in what units ", quoted(name), " was; give it as a number in those units")
  if (inherits(x, "difftime") && !unit %in% c("", "Date", "POSIXct")) {
    return(as.double(x, units = unit))
  }
  was <- switch(paste0("unit", unit), unit = "no date or time", unitDate = "a Date", unitPOSIXct = "a POSIXct", "a difftime")
  fail("column ", quoted(name), " was ", was, " when the model was fitted; give it the same class in `newdata`")
}
