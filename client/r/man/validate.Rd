\name{validate}
\alias{validate}
\alias{print.gcca_validation}
\title{Say how well a fit does on new samples}
\description{
Makes the whole fit again on folds, with every choice of ridge and features, and judges each on
the samples that it left out.
}
\usage{
validate(views, k = 2, ..., split = NULL, repeats = 5)
}
\arguments{
  \item{views, k, \dots}{As in \code{\link{gcca}}.}
  \item{split}{Each sample's fold, as for leaving one study out.}
  \item{repeats}{Without \code{split}, the number of sets of five folds.}
}
\value{
A list with \code{accuracy}, for all views together and each alone; \code{predictions}, out of
fold; \code{features}, with the share of folds that chose each; the held-out \code{correlations};
and the \code{model} of all samples. \code{plot} draws its ROC curves.
}
\examples{
flowers <- list(sepal = iris[1:2], petal = iris[3:4])
validate(flowers, outcome = iris$Species, repeats = 1)
}
