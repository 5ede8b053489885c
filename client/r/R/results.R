# What a model gives: for its features, and for samples.

name_of <- function(model, view) if (is.numeric(view)) names(model$views)[view] else view

# One view's, or a list of all views'.
per_feature <- function(model, view, kind) {
  one <- function(name) {
    to_matrix(native("per_feature", model = pointer_of(model), view = name, kind = kind))
  }
  view <- name_of(model, view)
  if (is.null(view)) sapply(names(model$views), one, simplify = FALSE) else one(view)
}

loadings <- function(x, ...) UseMethod("loadings")

loadings.default <- function(x, ...) stats::loadings(x, ...)

loadings.gcca <- function(x, view = NULL, end = c("none", "low", "high"), ...) {
  end <- match.arg(end)
  per_feature(x, view, if (end == "none") "loadings" else end)
}

coef.gcca <- function(object, view = NULL, selection = FALSE, ...) {
  per_feature(object, view, if (selection) "selection" else "weights")
}

markers <- function(model, view) {
  if (missing(view)) fail("name a view: ", toString(setdiff(names(model$views), model$outcome)))
  to_frame(native("markers", model = pointer_of(model), view = name_of(model, view)), "feature")
}

scores <- function(model, views = NULL, ...) {
  if (is.null(views)) {
    held <- to_matrix(native("sample_scores", model = pointer_of(model)))
    return(held[, -ncol(held), drop = FALSE])
  }
  samples <- new_samples(model, views, ...)
  if (length(setdiff(names(views), model$outcome)) > 0) samples[[model$outcome]] <- NULL
  to_matrix(native("scores", model = pointer_of(model), views = samples))
}

# With the levels in the order of the outcome's own factor.
as_predictions <- function(model, table) {
  frame <- to_frame(table, factors = TRUE)
  for (name in intersect(names(frame), names(model$known))) {
    own <- levels(model$known[[name]])
    if (is.factor(frame[[name]]) && all(levels(frame[[name]]) %in% own)) {
      frame[[name]] <- factor(frame[[name]], own)
    }
  }
  frame
}

predict.gcca <- function(object, views = newdata, view = NULL, probabilities = FALSE, ...,
                         newdata) {
  if (missing(views) && missing(newdata)) fail("give the samples to predict, as `views`")
  call <- if (probabilities) "probabilities" else "predict"
  samples <- new_samples(object, views, ...)
  as_predictions(object, native(call, model = pointer_of(object), views = samples, view = view))
}

predict.gcca_validation <- function(object, ...) predict(object$model, ...)

evaluate <- function(model, views, outcome = NULL, ...) {
  samples <- new_samples(model, views, ...)
  if (!is.null(outcome)) {
    if (model$outcome == "") fail("the model was fitted without an outcome. Leave out `outcome`")
    column <- native("needed", model = pointer_of(model), view = model$outcome)
    known <- as_frame(side_table(outcome, views, samples), column[1])
    known[] <- lapply(known, function(one) if (is.logical(one)) factor(one) else one)
    samples <- c(samples, list(as_table(known, model$outcome, views, samples)))
  }
  answer <- native("evaluate", model = pointer_of(model), views = samples)
  raise_warnings(answer$warnings)
  found <- from_json(answer$json)
  found$accuracy <- if (!is.null(found$outcome)) accuracy_table(found)
  kept <- intersect(c("rows", "captured", "correlations", "accuracy", "outcome"), names(found))
  structure(found[kept], class = "gcca_evaluation")
}

associate <- function(model, views, annotations, ...) {
  samples <- new_samples(model, views, ...)
  table <- as_table(annotations, "annotations", views, samples)
  found <- native("associate", model = pointer_of(model), views = samples, annotations = table)
  to_frame(found, "component")
}

edges <- function(model, views, top = 50, ...) {
  samples <- new_samples(model, views, ...)
  to_frame(native("edges", model = pointer_of(model), views = samples, top = top), "source")
}

report <- function(model, file, views = NULL, labels = model$known, annotations = NULL,
                   figures = NULL, top = 10, ...) {
  samples <- if (!is.null(views)) new_samples(model, views, ...)
  text <- NULL
  if (!is.null(labels)) {
    labels <- as_frame(side_table(labels, views, c(samples, list(model["ids"]))), "label")
    named <- .row_names_info(labels) > 0
    lines <- utils::capture.output(utils::write.csv(labels, row.names = named))
    text <- paste0(lines, "\n", collapse = "")
  }
  native("report",
    model = pointer_of(model), path = path.expand(file), labels = text,
    label_columns = utils::head(names(labels), 6), top = top, views = samples,
    annotations = if (!is.null(annotations)) as_table(annotations, "annotations", views, samples),
    figures = if (!is.null(figures)) path.expand(figures)
  )
  invisible(file)
}
