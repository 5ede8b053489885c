\name{loadings}
\alias{loadings}
\alias{loadings.default}
\alias{loadings.gcca}
\alias{coef.gcca}
\alias{markers}
\title{The features behind a model}
\description{
A loading is a feature's correlation with its own view's score on a component: use it to read the component. A weight,
from \code{coef}, is what the feature is multiplied by. \code{markers} lists the features that
predict the outcome, and the class in which each is highest.
}
\usage{
loadings(x, ...)

\method{loadings}{gcca}(x, view = NULL, end = c("none", "low", "high"), ...)

\method{coef}{gcca}(object, view = NULL, selection = FALSE, ...)

markers(model, view)
}
\arguments{
  \item{x, object, model}{A model from \code{\link{gcca}} or \code{\link{read_model}}.}
  \item{view}{A view's name.}
  \item{end}{After \code{bootstrap}, an end of each loading's 95\% interval.}
  \item{selection}{After \code{bootstrap}, the share of resamples in which each weight was not zero.}
  \item{\dots}{Not used.}
}
\value{
A matrix of features by components, or without \code{view} a list of them. \code{markers} gives a
data frame, with the most important feature first. The last columns are its coefficients in the
regression on the outcome when all views are given, and \code{importance} is their size for a change of one standard deviation.
}
\examples{
flowers <- list(sepal = iris[1:2], petal = iris[3:4])
model <- gcca(flowers, outcome = iris$Species)
loadings(model, "petal")
markers(model, "petal")
}
