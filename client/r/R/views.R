# From R's containers to the lists that the library makes its views of.

is_experiment <- function(x) inherits(x, "MultiAssayExperiment")

# Bioconductor has samples in columns, and a map from those to the patients.
assays_of <- function(experiment) {
  map <- as.data.frame(MultiAssayExperiment::sampleMap(experiment))
  assays <- as.list(MultiAssayExperiment::assays(experiment))
  Map(function(values, name) {
    own <- map[map$assay == name, ]
    if (!inherits(values, "sparseMatrix")) values <- as.matrix(values)
    list(values = values, ids = own$primary[match(colnames(values), own$colname)])
  }, assays, names(assays))
}

describe_matrix <- function(x, transposed) {
  samples <- if (transposed) 2 else 1
  view <- list(
    rows = dim(x)[samples], cols = dim(x)[3 - samples],
    ids = dimnames(x)[[samples]], features = dimnames(x)[[3 - samples]]
  )
  if (inherits(x, "sparseMatrix")) {
    for (kind in c("dMatrix", "generalMatrix", "CsparseMatrix")) x <- methods::as(x, kind)
    if (!transposed) x <- Matrix::t(x)
    return(c(view, list(values = x@x, starts = x@p, columns = x@i)))
  }
  if (transposed && !is.double(x)) storage.mode(x) <- "double"
  c(view, list(values = x, transposed = transposed))
}

describe_frame <- function(x, name, labelled) {
  columns <- as.list(x)
  odd <- which(!vapply(columns, function(one) is.null(attributes(one)) && is.numeric(one), TRUE))
  levels <- vector("list", if (length(odd) > 0) length(columns) else 0)
  for (j in odd) {
    column <- columns[[j]]
    if (is.character(column) && labelled) column <- factor(column, exclude = c(NA, ""))
    if (!is.null(dim(column)) || !typeof(column) %in% c("double", "integer", "logical")) {
      fail(
        "view '", name, "': column '", names(x)[j], "' does not hold numbers. If it names the ",
        "samples, give each sample one row; if it holds categories, make it a factor()"
      )
    }
    if (nlevels(column) > 0) levels[[j]] <- levels(column)
    columns[[j]] <- as.numeric(column) - is.factor(column)
  }
  list(
    rows = nrow(x), cols = ncol(x), values = columns, levels = levels, features = names(x),
    ids = if (.row_names_info(x) > 0) rownames(x), open = !has_names(x)
  )
}

as_frame <- function(x, name) {
  if (length(dim(x)) == 2) {
    return(as.data.frame(x, optional = TRUE))
  }
  frame <- list2DF(stats::setNames(list(unname(x)), name))
  if (anyDuplicated(names(x)) == 0 && !anyNA(names(x))) rownames(frame) <- names(x)
  frame
}

describe <- function(x, name, labelled, transposed) {
  if (inherits(x, "denseMatrix") || (transposed && is.data.frame(x))) x <- as.matrix(x)
  if (inherits(x, "sparseMatrix") || (is.matrix(x) && typeof(x) %in% c("double", "integer"))) {
    return(describe_matrix(x, transposed))
  }
  if (transposed) x <- t(x)
  describe_other(x, name, labelled)
}

describe_other <- function(x, name, labelled) {
  if (is.character(x) && is.null(dim(x)) && !labelled) {
    return(list(values = ifelse(is.na(x), "", x), ids = names(x)))
  }
  if (!is.atomic(x) && length(dim(x)) != 2) {
    fail("view '", name, "' is a ", class(x)[1], ". Give a matrix, a data frame or a vector")
  }
  describe_frame(as_frame(x, name), name, labelled)
}

# In a `labelled` view, text is categories.
as_view <- function(x, name, missing = NULL, labelled = FALSE, transposed = FALSE) {
  c(list(name = name, missing = missing), describe(x, name, labelled, transposed))
}

as_views <- function(views, missing, transpose = NULL, labelled = NULL) {
  if (is_experiment(views)) {
    assays <- assays_of(views)
    return(Map(function(assay, name) {
      view <- as_view(assay$values, name, missing, transposed = TRUE)
      view$ids <- assay$ids
      view
    }, assays, names(assays)))
  }
  if (!is.list(views) || is.data.frame(views)) {
    fail("give the views as a named list, such as list(rna = x, protein = y)")
  }
  if (is.null(names(views))) names(views) <- sprintf("view%d", seq_along(views))
  if (isTRUE(transpose)) transpose <- setdiff(names(views), labelled)
  if (is.character(transpose) && !all(transpose %in% names(views))) {
    fail("`transpose` must name views, which are ", toString(names(views)))
  }
  Map(function(x, name) {
    as_view(with_ids(x), name, missing, name %in% labelled, name %in% transpose)
  }, views, names(views))
}

# A side table. Beside a MultiAssayExperiment, it may be the names of columns of its colData.
table_of <- function(table, views) {
  if (!is_experiment(views) || !is.character(table) || !is.null(dim(table))) {
    return(table)
  }
  known <- as.data.frame(MultiAssayExperiment::colData(views), optional = TRUE)
  if (length(table) != nrow(known) && !all(table %in% names(known))) {
    fail("colData has no column ", toString(setdiff(table, names(known))))
  }
  if (all(table %in% names(known))) known[table] else table
}

# A table without IDs follows the views' rows, if those all have the same.
as_table <- function(table, name, views, described, missing = NULL) {
  view <- as_view(side_table(table, views, described), name, missing, labelled = TRUE)
  ids <- common_ids(described)
  if (is.null(view$ids) && length(ids) == view$rows) view$ids <- ids
  view
}

# With a number for each label, however many there are.
as_codes <- function(table, views, described) {
  frame <- as_frame(side_table(table, views, described), "group")
  if (nrow(frame) == 1) fail("give each sample's group or fold, and not the name of a column")
  frame[] <- lapply(frame, function(column) as.numeric(factor(column)))
  stats::setNames(frame, paste("code of", names(frame)))
}

# Columns that the model lacks may hold anything.
needed <- function(x, name, model) {
  columns <- native("needed", model = pointer_of(model), view = name)
  if (!is.data.frame(x) || !any(columns %in% names(x))) {
    return(x)
  }
  if (!any(vapply(x[names(x) %in% columns], is_distinct_text, TRUE))) x <- with_ids(x)
  x[names(x) %in% columns | (!has_names(x) & vapply(x, is.numeric, TRUE))]
}

# The views of new samples, with their side tables.
new_samples <- function(model, views, covariates = NULL, groups = NULL, missing = NULL,
                        transpose = NULL, ...) {
  if (...length() > 0) fail("there is no argument '", c(names(list(...)), "")[1], "' here")
  pointer <- pointer_of(model)
  if (is.list(views) && !is.data.frame(views)) {
    measured <- setdiff(names(model$views), model$outcome)
    if (is.null(names(views)) && length(views) == length(measured)) names(views) <- measured
    if (!is.null(names(views))) views <- Map(needed, views, names(views), list(model))
  }
  text <- vapply(model$views, `[[`, "", "kind") == "text"
  described <- as_views(views, missing, transpose, if (is.null(transpose)) names(which(!text)))
  if (is_experiment(views)) described <- described[names(described) %in% names(model$views)]
  tables <- list()
  if (!is.null(covariates)) {
    name <- native("covariates_name", model = pointer)
    table <- needed(side_table(covariates, views, described), name, model)
    tables$covariates <- as_table(table, name, views, described, missing)
  }
  if (!is.null(groups)) {
    name <- native("groups_name", model = pointer)
    tables$groups <- as_table(as_codes(groups, views, described), name, views, described)
  }
  warn_of_row_numbers(c(described, tables))
}
