\name{associate}
\alias{associate}
\alias{edges}
\title{Name the components}
\description{
\code{associate} tests each component against each column of a table. \code{edges} lists the
strongest correlations between the features of different views that drive each component.
}
\usage{
associate(model, views, annotations, ...)

edges(model, views, top = 50, ...)
}
\arguments{
  \item{model}{A model from \code{\link{gcca}} or \code{\link{read_model}}.}
  \item{views}{Some or all of the views, as in \code{\link{gcca}}, under the names that they had
    there. Columns are matched by name.}
  \item{annotations}{A data frame, or names of columns of the \code{colData}.}
  \item{top}{The number of edges for each component.}
  \item{\dots}{For these samples: \code{covariates}, \code{groups}, \code{missing} and
    \code{transpose}, as in \code{\link{gcca}}.}
}
\value{
A data frame. That of \code{associate} is sorted by \code{p}. Its \code{effect} is a correlation,
after any covariates. For two classes it is positive if the later one in the alphabet scores higher,
whatever the order of the levels. \code{q} is the false discovery rate. That of \code{edges} suits
\code{igraph::graph_from_data_frame}.
}
\examples{
cars <- list(engine = mtcars[c("disp", "hp")], body = mtcars[c("wt", "qsec", "drat")])
model <- gcca(cars, axes = "variance")
associate(model, cars, mtcars[c("mpg", "am")])
edges(model, cars)
}
