# Summaries, for people.

or_na <- function(x) if (length(x) == 0) NA else x

# A data frame of these fields of each item.
records <- function(items, fields) {
  list2DF(sapply(fields, function(field) {
    unlist(lapply(items, function(item) or_na(item[[field]])), use.names = FALSE)
  }, simplify = FALSE))
}

# One row for each column of the outcome, and each set of views that predicted it.
accuracy_table <- function(found) {
  sources <- c(
    list("all views" = found[["outcome"]]), found$outcome_from_views,
    list(components = found$outcome_from_components, covariates = found$outcome_from_covariates)
  )
  sources <- Filter(Negate(is.null), sources)
  table <- do.call(rbind, Map(function(accuracy, from) {
    columns <- c(accuracy$categories, accuracy$columns)
    cbind(from, records(columns, c("column", "balanced_error", "auc", "r_squared")))
  }, sources, names(sources)))
  rownames(table) <- NULL
  Filter(function(column) !all(is.na(column)), table)
}

variance_explained <- function(model) {
  shares <- do.call(rbind, lapply(model$views, function(view) unlist(view$variance_explained)))
  if (!is.null(shares)) colnames(shares) <- component_names(model)
  shares
}

# A row with no values is left out.
component_table <- function(model) {
  intervals <- model$holdout$intervals
  do.call(rbind, Filter(length, list(
    "training correlation" = model$correlations,
    "held-out correlation" = model$holdout$correlations,
    "  95% from" = if (is.matrix(intervals)) intervals[, 1],
    "  to" = if (is.matrix(intervals)) intervals[, 2],
    "p, that there are so many" = model$p_values
  )))
}

summary.gcca <- function(object, ...) {
  fields <- c("kind", "samples", "features", "selected_features", "penalty", "contribution")
  views <- Filter(function(column) !all(is.na(column)), records(object$views, fields))
  rownames(views) <- names(object$views)
  judged <- Find(function(x) !is.null(x[["outcome"]]), list(object$validation, object$holdout))
  structure(list(
    model = object, views = views, components = component_table(object),
    variance_explained = variance_explained(object),
    accuracy = if (!is.null(judged)) accuracy_table(judged)
  ), class = "summary.gcca")
}

print.gcca <- function(x, ...) {
  cat(sprintf("%d components of %d samples in %s\n\n", length(x$correlations), x$rows,
    toString(names(x$views))
  ))
  print(round(component_table(x), 3))
  if (length(x$tied_components) > 0) {
    cat("\nComponents", toString(utils::head(x$tied_components, 10)), "are too nearly tied to be",
      'named one by one. For that, give axes = "variance".\n'
    )
  }
  cat(sprintf("\nWarning: %s\n", x$warnings), sep = "")
  invisible(x)
}

print.summary.gcca <- function(x, ...) {
  print(x$model)
  cat("\n")
  print(x$views, digits = 2)
  if (!is.null(x$variance_explained)) {
    cat("\nVariance explained, %\n")
    print(round(100 * x$variance_explained, 1))
  }
  if (!is.null(x$accuracy)) {
    cat("\nPredicting samples that were left out\n")
    print(x$accuracy, digits = 3, row.names = FALSE)
  }
  invisible(x)
}

print_confusion <- function(column) {
  counts <- column$counts
  if (!is.matrix(counts)) {
    return()
  }
  dimnames(counts) <- list(column$levels, column$levels)
  cat("\nTrue classes (rows) by predicted ones, over all repeats\n")
  recall <- diag(counts) / rowSums(counts)
  print(data.frame(counts, recall, check.names = FALSE), digits = 3)
}

print.gcca_validation <- function(x, ...) {
  cat("The whole fit, made again on", x$folds, "folds\n\n")
  if (!is.null(x$accuracy)) {
    print(x$accuracy, digits = 3, row.names = FALSE)
    cat("The figure to report is that of all views. The others use one view, or the components.\n")
    for (column in x[["outcome"]]$categories) print_confusion(column)
    cat("\nStandard deviations between folds, from all views\n")
    spreads <- records(x$outcome_spreads, c("column", "balanced_error", "auc", "r_squared"))
    print(Filter(function(column) !all(is.na(column)), spreads), digits = 2, row.names = FALSE)
  }
  cat("\nHeld-out correlation of each component:", sprintf("%.3f", unlist(x$correlations)), "\n")
  if (nrow(x$features) > 0) {
    cat("\nThe features that most folds chose\n")
    first <- lapply(split(x$features, x$features$view), utils::head, 5)
    print(do.call(rbind, first), row.names = FALSE)
  }
  invisible(x)
}

print.gcca_evaluation <- function(x, ...) {
  cat(x$rows, "samples. Correlations:", sprintf("%.3f", unlist(x$correlations)), "\n")
  if (!is.null(x$accuracy)) print(x$accuracy, digits = 3, row.names = FALSE)
  invisible(x)
}
