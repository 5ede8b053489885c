# Figures, as ggplot2 objects.

# The labels of these samples. Without names, they are for the `rows`, or else in the same order.
labels_for <- function(labels, ids, rows) {
  labels <- as_frame(with_ids(labels, ids), "label")
  if (is.null(rows)) rows <- ids
  by_position <- .row_names_info(labels) < 0 && length(rows) == nrow(labels)
  places <- match(ids, if (by_position) rows else rownames(labels))
  if (all(is.na(places))) fail("no label belongs to these samples. Name the labels by the samples")
  stats::setNames(list(labels[[1]][places]), names(labels)[1])
}

rows_of <- function(model, views, ...) {
  if (is.null(views)) model$ids else common_ids(new_samples(model, views, ...))
}

# Whether the training outcome belongs to these samples.
has_labels <- function(model, samples) {
  !is.null(model$known) && .row_names_info(model$known) > 0 &&
    any(unlist(lapply(samples, `[[`, "ids")) %in% rownames(model$known))
}

colour_scale <- function(values) {
  colours <- c("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#332288")
  if (is.numeric(values)) {
    return(ggplot2::scale_colour_viridis_c())
  }
  if (length(unique(values)) <= length(colours)) {
    ggplot2::scale_colour_manual(values = colours, aesthetics = c("colour", "fill"))
  }
}

plot_samples <- function(model, views, labels, components, ...) {
  held <- if (is.null(views)) {
    to_matrix(native("sample_scores", model = pointer_of(model)))
  } else {
    cbind(scores(model, views, ...), held_out = 0)
  }
  if (max(components) >= ncol(held)) fail("give `views` to plot components beyond the sixth")
  ids <- if (is.null(rownames(held))) seq_len(nrow(held)) else rownames(held)
  two <- length(components) > 1
  points <- data.frame(
    x = held[, components[1]], y = if (two) held[, components[2]] else seq_along(ids),
    part = factor(held[, "held_out"], 0:1, c("training", "held out"))
  )
  titles <- c(paste("component", components), "sample")
  plot <- ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$part), na.rm = TRUE) +
    ggplot2::scale_shape_manual(
      NULL, values = c(16, 1), guide = if (any(held[, "held_out"] == 1)) "legend" else "none"
    ) +
    ggplot2::labs(x = titles[1], y = titles[2])
  if (is.null(labels)) {
    return(plot)
  }
  coloured(plot, labels_for(table_of(labels, views), ids, rows_of(model, views, ...)), two)
}

coloured <- function(plot, labels, ellipses) {
  plot$data$label <- labels[[1]]
  plot <- plot + ggplot2::aes(colour = .data$label) + colour_scale(labels[[1]]) +
    ggplot2::labs(colour = names(labels))
  if (!ellipses || is.numeric(labels[[1]])) {
    return(plot)
  }
  training <- plot$data[plot$data$part == "training", ]
  common <- training[training$label %in% names(which(table(training$label) >= 5)), ]
  plot + ggplot2::stat_ellipse(data = common, type = "norm", na.rm = TRUE)
}

# Each measured view's `top` features on these components, among those that they use.
top_loadings <- function(model, components, top) {
  do.call(rbind, lapply(setdiff(names(model$views), model$outcome), function(view) {
    all <- loadings(model, view)[, components, drop = FALSE]
    strength <- rowSums(all^2) * (rowSums(coef(model, view)[, components, drop = FALSE] != 0) > 0)
    rows <- utils::head(order(-strength), min(top, sum(strength > 0)))
    feature <- if (is.null(rownames(all))) paste("column", rows) else rownames(all)[rows]
    data.frame(view, feature, x = all[rows, 1], y = all[rows, ncol(all)], row.names = NULL)
  }))
}

plot_circle <- function(model, components, top) {
  if (length(components) < 2) fail("a correlation circle needs two components")
  features <- top_loadings(model, components, top)
  angle <- seq(0, 2 * pi, length.out = 120)
  radius <- rep(c(0.5, 1), each = length(angle))
  rings <- data.frame(x = radius * cos(angle), y = radius * sin(angle), radius)
  ggplot2::ggplot(features, ggplot2::aes(.data$x, .data$y, colour = .data$view)) +
    ggplot2::geom_path(ggplot2::aes(group = .data$radius), rings, colour = "grey70") +
    ggplot2::geom_point(size = 1) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$feature),
      size = 2.7, vjust = -0.6, check_overlap = TRUE, show.legend = FALSE
    ) +
    colour_scale(features$view) +
    ggplot2::coord_fixed(clip = "off") +
    ggplot2::labs(x = paste("component", components[1]), y = paste("component", components[2]))
}

plot_loadings <- function(model, component, top) {
  features <- top_loadings(model, component, top)
  features$place <- factor(rank(abs(features$x), ties.method = "first"))
  ggplot2::ggplot(features, ggplot2::aes(.data$x, .data$place)) +
    ggplot2::geom_col(fill = "#0072b2") +
    ggplot2::scale_y_discrete(labels = stats::setNames(features$feature, features$place)) +
    ggplot2::facet_grid(rows = "view", scales = "free_y", space = "free_y") +
    ggplot2::labs(x = paste("loading on component", component), y = NULL)
}

tiles <- function(values) {
  data.frame(
    row = factor(c(row(values))), column = factor(c(col(values))), value = c(values)
  )
}

plot_heatmap <- function(model, views, labels, top, ...) {
  if (is.null(views)) fail("a heat map needs the data. Give `views`")
  samples <- new_samples(model, views, ...)
  values <- to_matrix(native("top_features", model = pointer_of(model), views = samples, top = top))
  first <- suppressWarnings(scores(model, views, ...))[, 1]
  ids <- if (is.null(rownames(values))) seq_along(first) else rownames(values)
  values <- values[order(first), , drop = FALSE]
  cells <- tiles(pmin(pmax(values, -2.5), 2.5))
  labels <- table_of(labels, views)
  classes <- if (!is.null(labels)) labels_for(labels, ids, common_ids(samples))[[1]][order(first)]
  if (!is.numeric(classes)) cells$class <- rep(classes, ncol(values))
  ggplot2::ggplot(cells, ggplot2::aes(.data$row, .data$column, fill = .data$value)) +
    ggplot2::geom_tile() +
    ggplot2::scale_fill_gradient2("standard\ndeviations", low = "#005fa5", high = "#c85000") +
    ggplot2::scale_x_discrete("samples, by component 1", breaks = NULL) +
    ggplot2::scale_y_discrete(NULL, labels = colnames(values)) +
    if (!is.null(cells$class)) {
      ggplot2::facet_grid(cols = ggplot2::vars(.data$class), scales = "free_x", space = "free_x")
    }
}

plot_variance <- function(model) {
  shares <- variance_explained(model)
  if (is.null(shares)) fail("the model is from the first release, and lacks that. Fit it again")
  shares <- shares[rownames(shares) != model$outcome, , drop = FALSE]
  ggplot2::ggplot(tiles(100 * shares), ggplot2::aes(.data$column, .data$row, fill = .data$value)) +
    ggplot2::geom_tile() +
    ggplot2::geom_text(ggplot2::aes(label = sprintf("%.1f", .data$value)), size = 3) +
    ggplot2::scale_fill_gradient(
      "% of variance", low = "white", high = "#4d9bd0", limits = c(0, NA)
    ) +
    ggplot2::scale_y_discrete(NULL, labels = rownames(shares)) +
    ggplot2::labs(x = "component")
}

plot_roc <- function(model) {
  categories <- model$validation[["outcome"]]$categories
  if (length(categories) == 0 || length(categories[[1]]$roc) == 0) {
    fail("a ROC curve needs an outcome of classes, and a fit by validate() or with `repeats`")
  }
  roc <- categories[[1]]$roc
  curves <- do.call(rbind, Map(function(y, class) {
    data.frame(class, x = c(0, seq(0, 1, length.out = length(y))), y = c(0, y))
  }, roc, names(roc)))
  ggplot2::ggplot(curves, ggplot2::aes(.data$x, .data$y, colour = .data$class)) +
    ggplot2::geom_abline(linetype = "dashed", colour = "grey60") +
    ggplot2::geom_path() +
    colour_scale(curves$class) +
    ggplot2::coord_fixed() +
    ggplot2::labs(
      x = "1 - specificity", y = "sensitivity", colour = categories[[1]]$column,
      subtitle = sprintf("Out of fold; the mean AUC is %.3f", categories[[1]]$auc)
    )
}

plot.gcca <- function(x, type = c("samples", "circle", "loadings", "heatmap", "variance", "roc"),
                      views = NULL, labels = x$known,
                      components = seq_len(min(2, length(x$correlations))), top = 10, ...) {
  if (!all(components %in% seq_along(x$correlations))) {
    fail("`components` must be from 1 to ", length(x$correlations))
  }
  if (missing(labels) && !is.null(views) && !has_labels(x, new_samples(x, views, ...))) {
    labels <- NULL
  }
  switch(match.arg(type),
    samples = plot_samples(x, views, labels, utils::head(components, 2), ...),
    circle = plot_circle(x, utils::head(components, 2), top),
    loadings = plot_loadings(x, components[1], top),
    heatmap = plot_heatmap(x, views, labels, top, ...),
    variance = plot_variance(x),
    roc = plot_roc(x)
  ) + ggplot2::theme_bw()
}

plot.gcca_validation <- function(x, ...) plot(x$model, "roc")
