# Calling the C++ library, and turning its answers into R's values and conditions.

native <- function(call, ...) {
  answer <- .Call(sumcor_call, call, list(...))
  if (!is.null(answer$error)) fail(answer$error, code = answer$code, bad_input = answer$bad_input)
  answer$value
}

fail <- function(..., code = "other", bad_input = TRUE) {
  classes <- c(if (bad_input) "sumcor_bad_input", "sumcor_error")
  stop(errorCondition(paste0(...), code = code, class = classes))
}

raise_warnings <- function(warnings) {
  for (i in seq_along(warnings$texts)) {
    code <- warnings$codes[i]
    classes <- c(paste0("sumcor_", code), "sumcor_warning")
    warning(warningCondition(warnings$texts[i], code = code, class = classes))
  }
}

# The library calls this for each option that a message names.
phrase <- function(flag, value) {
  whole <- c(
    "--categorical" = "it as a factor()", "--drop-column" = "x[, columns]",
    "--id-column" = "rownames()", "--row-ids" = "names()",
    "--ids" = "rownames(x) <- NULL", "--format" = "it as a factor()",
    "--columns" = "x[, columns]", "--id-pattern" = "new rownames()",
    "--missing-value" = "NA for it",
    "--max-missing" = "the data without those columns", "NAME=FILE" = "list(NAME = x)",
    "`sumcor evaluate`" = "evaluate()", "--ordered" = "ordered = TRUE",
    "--within-groups" = "within_groups = TRUE"
  )
  if (flag %in% names(whole)) {
    return(whole[[flag]])
  }
  name <- if (flag %in% c("-k", "--components")) "k" else chartr("-", "_", sub("^--", "", flag))
  if (value == "") {
    return(paste0("`", name, "`"))
  }
  if (!grepl("^[0-9N]", value)) value <- paste0('"', gsub("^'|'$", "", value), '"')
  paste(name, "=", value)
}

# A pointer does not outlive its R process, so a model also holds its file's bytes.
pointer_of <- function(model) {
  if (inherits(model, "gcca_validation")) fail("this is a validation. Its fit is its `$model`")
  if (!inherits(model, "gcca")) fail("the model must be one that gcca() or read_model() gave")
  cache <- model$cache
  if (!native("is_alive", model = cache$pointer)) {
    cache$pointer <- native("revive", bytes = model$bytes)
  }
  cache$pointer
}

from_json <- function(text) jsonlite::fromJSON(text, simplifyDataFrame = FALSE)

as_model <- function(answer) {
  model <- from_json(answer$summary)
  model$views <- stats::setNames(model$views, vapply(model$views, `[[`, "", "name"))
  names(model$correlations) <- component_names(model)
  model$warnings <- answer$warnings$texts
  model$bytes <- answer$bytes
  model$cache <- list2env(list(pointer = answer$pointer), parent = emptyenv())
  structure(model, class = "gcca")
}

component_names <- function(model) paste0("component", seq_along(model$correlations))

to_matrix <- function(table) {
  raise_warnings(table$warnings)
  dimnames(table$values) <- list(if (length(table$ids) > 0) table$ids, table$columns)
  table$values
}

# The rows' names become the column `first`, if that is given.
to_frame <- function(table, first = NULL, factors = FALSE) {
  raise_warnings(table$warnings)
  columns <- lapply(seq_along(table$columns), function(j) {
    levels <- table$levels[[j]]
    if (is.null(levels)) {
      return(table$values[, j])
    }
    labels <- levels[table$values[, j] + 1]
    if (factors) factor(labels, levels) else labels
  })
  names(columns) <- table$columns
  if (!is.null(first)) columns <- c(stats::setNames(list(table$ids), first), columns)
  frame <- list2DF(columns)
  if (is.null(first) && length(table$ids) > 0) rownames(frame) <- make.unique(table$ids)
  frame
}

# Gives `show`, for the library, and `close`. A fit that ends within two seconds shows nothing.
progress_bar <- function(wanted) {
  started <- Sys.time()
  drawn <- FALSE
  show <- function(text, done, total) {
    if (difftime(Sys.time(), started, units = "secs") < 2) {
      return()
    }
    bar <- if (total > 0) sprintf("|%-20s| ", strrep("=", 20 * done / total)) else ""
    message(sprintf("\r%-76s", strtrim(paste0(bar, text), 76)), appendLF = FALSE)
    drawn <<- TRUE
  }
  close <- function() if (drawn) message(sprintf("\r%76s\r", ""), appendLF = FALSE)
  list(show = if (isTRUE(wanted)) show, close = close)
}
