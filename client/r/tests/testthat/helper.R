make_views <- function(rows = 90, widths = c(a = 6, b = 5)) {
  set.seed(1)
  shared <- matrix(rnorm(2 * rows), rows)
  Map(function(width, name) {
    values <- shared %*% matrix(rnorm(2 * width), 2) + rnorm(rows * width)
    dimnames(values) <- list(sprintf("s%03d", seq_len(rows)), paste0(name, seq_len(width)))
    values
  }, widths, names(widths))
}

flowers <- list(sepal = iris[1:2], petal = iris[3:4])
