# A run's files. They are in the user's folder, or else in the object, so that saveRDS() keeps them.

new_bsm <- function(dir, result, in_memory) {
  object <- structure(list(result = result, run = read_json(file.path(dir, "run.json"))), class = "bsm")
  if (in_memory) {
    object$files <- read_files(dir)
  } else {
    object$dir <- normalizePath(dir)
    object$checksum <- checksum(dir)
  }
  object
}

checksum <- function(dir) unname(tools::md5sum(file.path(dir, "run.json")))

read_files <- function(dir) {
  names <- list.files(dir, recursive = TRUE)
  stats::setNames(lapply(file.path(dir, names), function(path) readBin(path, "raw", file.size(path))), names)
}

write_files <- function(files, dir) {
  for (name in names(files)) {
    dir.create(dirname(file.path(dir, name)), recursive = TRUE, showWarnings = FALSE)
    writeBin(files[[name]], file.path(dir, name))
  }
}

# Calls `use` with a folder that holds the run.
in_folder <- function(object, use) {
  dir <- object[["dir"]]
  if (is.null(dir)) {
    dir <- tempfile("bsm-run-")
    on.exit(unlink(dir, recursive = TRUE))
    write_files(object$files, dir)
  } else if (!identical(checksum(dir), object$checksum)) {
    fail("the run in ", quoted(dir), " has been moved or changed; open it again with bsm_read()")
  }
  use(dir)
}

bsm_read <- function(dir) {
  dir <- path.expand(dir)
  if (length(dir) != 1 || !file.exists(file.path(dir, "run.json"))) fail(quoted(dir), " is not a run folder: it has no run.json")
  run <- read_json(file.path(dir, "run.json"))
  if (identical(run$kind, "study")) fail(quoted(dir), " holds a simulation study; give a run made by sample or fit")
  if (!isTRUE(run$finished)) fail("the run in ", quoted(dir), " is not finished; finish it with: bsmmcmc resume ", shQuote(dir))
  result <- run_program("summary", dir)
  object <- new_bsm(dir, result, in_memory = FALSE)
  object$level <- if (is_posterior(object)) 0.9 else result[["level"]]
  pass_warnings(result)
  object
}

bsm_save <- function(object, dir) {
  check_object(object)
  if (file.exists(dir)) fail(quoted(dir), " exists; give a new folder")
  write_files(in_folder(object, read_files), dir)
  invisible(dir)
}

bsm_command <- function(object, command, ...) {
  check_object(object)
  given <- list(...)
  keys <- if (is.null(names(given))) character(length(given)) else names(given)
  options <- unlist(lapply(which(keys != ""), function(k) do.call(flags, given[k])))
  result <- ask(object, command, unlist(given[keys == ""]), options)
  pass_notes(result)
  result
}

# Runs a command on the run. The run's own warnings were raised when the object was made.
ask <- function(object, verb, operands = NULL, options = NULL) {
  result <- in_folder(object, function(dir) run_program(verb, c(dir, operands), options))
  pass_warnings(result, given = object$result[["warnings"]])
  result
}

# Runs a command that writes a table, for the fitted rows or new ones, and reads the table with `read`.
ask_table <- function(object, verb, options = NULL, newdata = NULL, read = read_table) {
  out <- tempfile(fileext = ".parquet")
  rows <- if (!is.null(newdata)) write_new_rows(object, newdata)
  on.exit(unlink(c(out, rows)))
  result <- ask(object, verb, rows, c(options, flags(out = out)))
  # The user should know if the program chose a new level for rows that have none.
  chosen <- !is.null(rows) && !any(startsWith(options, "--groups=")) && !all(grouping_columns(object) %in% names(newdata))
  if (chosen) pass_notes(result)
  read(out)
}

grouping_columns <- function(object) unlist(object$run$design$groups$by)

check_object <- function(object) if (!inherits(object, "bsm")) fail("`object` must come from bsm() or bsm_read()")

is_posterior <- function(object) object$run$kind == "posterior"

need_posterior <- function(object, what) {
  if (!is_posterior(object)) fail(what, " needs posterior draws, and this is a maximum likelihood fit; use method = \"mcmc\"")
}
