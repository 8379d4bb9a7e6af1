# Running the program, and turning what it says into R's conditions.

find_program <- function() {
  name <- path.expand(getOption("bsmmcmc.path", "bsmmcmc"))
  # Sys.which() uses a shell, so only the fixed name goes to it.
  path <- if (identical(name, "bsmmcmc")) unname(Sys.which("bsmmcmc")) else name
  if (!utils::file_test("-f", path)) {
    fail("cannot find the program ", quoted(name), "; put it on the PATH, or set options(bsmmcmc.path = \"/path/to/bsmmcmc\")")
  }
  normalizePath(path)
}

# Runs a command with no shell, and returns its JSON. `operands` follow "--", so they may start with a dash.
run_program <- function(verb, operands, options = character()) {
  out <- tempfile()
  err <- tempfile()
  on.exit(unlink(c(out, err)))
  arguments <- enc2utf8(c(verb, options, "--json", "--quiet", "--", operands))
  child <- processx::process$new(find_program(), arguments, stdout = out, stderr = err, windows_hide_window = TRUE)
  on.exit(stop_child(child), add = TRUE, after = FALSE)
  child$wait()
  status <- child$get_exit_status()
  if (status != 0) {
    said <- paste(readLines(err, encoding = "UTF-8", warn = FALSE), collapse = "\n")
    said <- sub("(?s)^(.*?\n)??error: ", "", said, perl = TRUE)
    said <- sub("\nSee \"bsmmcmc[^\n]*$", "", said)
    said <- gsub("[^ ]*bsm-data-[0-9a-f]+[.]parquet: ", "", said)
    fail(if (nzchar(said)) respell(said) else paste("bsmmcmc stopped with status", status, "and no message"))
  }
  read_json(out)
}

# An interrupt lets the program save its chains. That takes well under the five seconds that it gets.
stop_child <- function(child) {
  on.exit(child$kill())
  if (child$is_alive()) {
    child$interrupt()
    child$wait(5000)
  }
}

read_json <- function(path) jsonlite::read_json(path, simplifyVector = TRUE, simplifyMatrix = FALSE)

read_table <- function(path, ...) {
  nanoparquet::read_parquet(path, ..., options = nanoparquet::parquet_options(class = character()))
}

# Turns named values into flags. NULL and FALSE give none.
flags <- function(...) {
  values <- Filter(function(value) !is.null(value) && !isFALSE(value), list(...))
  words <- Map(function(name, value) {
    if (!is.atomic(value) || length(value) == 0 || anyNA(value)) fail("`", name, "` must be text or numbers, with no NA")
    flag <- paste0("--", gsub("_", "-", name, fixed = TRUE))
    if (is.numeric(value)) value <- paste(sprintf("%.17g", as.double(value)), collapse = ",")
    if (isTRUE(value)) {
      return(flag)
    }
    if (length(value) > 1 && name != "prior") fail("`", name, "` takes one value, not ", length(value))
    paste0(flag, "=", value)
  }, names(values), values)
  as.character(unlist(words))
}

# Rewrites the flags in a message as R's arguments.
respell <- function(text) {
  number <- "-?[0-9]+(?:\\.[0-9]+)?(?:e[-+]?[0-9]+)?"
  word <- "ordered|inflate|squeeze|beta|tpb|gb|lnb|igb|new|zero|fitted|plain"
  rules <- c(
    sprintf("--(boundary|family|groups|sampler) (%s)\\b", word), "\\1 = \"\\2\"",
    sprintf("--range (%s|LO),(%s|HI)", number, number), "range = c(\\1, \\2)",
    sprintf("--(rounded|chains|draws|warmup|thin|nodes|level|seed) (%s|STEP)", number), "\\1 = \\2",
    "--(phi|theta|zoi|coi) '(~[^']*)'", "\\1 = \\2",
    "--weights '([^']*)'", "weights = \\1",
    "--prior '([^']*)'", "prior = \"\\1\"",
    "--(prior|save)-(only|latent)\\b", "`\\1_\\2`",
    "--method\\b", "`optimizer`",
    "--force\\b", "`overwrite = TRUE`",
    "--out\\b", "`dir`",
    "--(boundary|family|groups|link|sampler|range|rounded|chains|draws|warmup|thin|nodes|level|seed)\\b", "`\\1`",
    "--(phi|theta|zoi|coi|weights|prior|id|threads)\\b", "`\\1`"
  )
  for (k in seq(1, length(rules), by = 2)) text <- gsub(paste0("(?<![^\\s(])", rules[k]), rules[k + 1], text, perl = TRUE)
  text
}

fail <- function(...) stop(errorCondition(paste0(...), class = "bsm_error"))

warn <- function(kind, ...) warning(warningCondition(paste0(...), kind = kind, class = c(paste0("bsm_", kind), "bsm_warning")))

# Raises the warnings of a command's JSON, but for those already `given`.
pass_warnings <- function(result, given = NULL) {
  for (k in which(!result[["warnings"]] %in% given)) warn(result[["warning_kinds"]][k], respell(result[["warnings"]][k]))
}

pass_notes <- function(result) for (note in result[["notes"]]) message("Note: ", respell(note))

quoted <- function(words) paste(encodeString(words, quote = "\""), collapse = ", ")

# An argument of another package's method, such as re.form, must not pass in silence.
refuse_dots <- function(...) {
  if (...length() > 0) {
    given <- c(setdiff(names(match.call()), ""), "one without a name")
    fail("unused argument: ", given[1], "; see ?bsm_methods for those that this method takes")
  }
}

need_package <- function(name) {
  if (!requireNamespace(name, quietly = TRUE)) fail("this needs the package ", name, "; run install.packages(", quoted(name), ")")
}
