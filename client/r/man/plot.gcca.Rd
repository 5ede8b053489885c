\name{plot.gcca}
\alias{plot.gcca}
\alias{plot.gcca_validation}
\alias{report}
\title{Figures and a report}
\description{
\code{plot} draws one figure. \code{report} writes them all, with the tables, as one HTML page.
}
\usage{
\method{plot}{gcca}(x, type = c("samples", "circle", "loadings", "heatmap", "variance", "roc"),
     views = NULL, labels = x$known,
     components = seq_len(min(2, length(x$correlations))), top = 10, ...)

report(model, file, views = NULL, labels = model$known, annotations = NULL,
       figures = NULL, top = 10, ...)
}
\arguments{
  \item{x, model}{A model from \code{\link{gcca}} or \code{\link{read_model}}.}
  \item{type}{The figure. \code{"heatmap"} needs \code{views}, and \code{"roc"} a fit with \code{repeats}.}
  \item{views}{Some or all of the views, as in \code{\link{gcca}}, under the names that they had
    there. Columns are matched by name.}
  \item{labels}{What to colour the samples by: a vector or a data frame. By default, the outcome of the fit.}
  \item{components}{Which to draw.}
  \item{top}{How many features of each view to show.}
  \item{file}{The page to write.}
  \item{annotations}{Beside \code{views}, as for \code{\link{associate}}.}
  \item{figures}{A folder, to which each figure is also written as an SVG file.}
  \item{\dots}{For these samples: \code{covariates}, \code{groups}, \code{missing} and
    \code{transpose}, as in \code{\link{gcca}}.}
}
\value{
\code{plot} gives a ggplot2 object, which you can change and save.
}
\examples{
flowers <- list(sepal = iris[1:2], petal = iris[3:4])
model <- gcca(flowers, outcome = iris$Species)
plot(model)
plot(model, "circle")
report(model, tempfile(fileext = ".html"), flowers)
}
