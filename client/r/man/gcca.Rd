\name{gcca}
\alias{gcca}
\alias{gcca_options}
\alias{print.gcca}
\alias{summary.gcca}
\alias{print.summary.gcca}
\alias{sumcor}
\title{Find what several views of the same samples share}
\description{
Finds \code{k} components. Each is a weighted sum of every view's features, chosen so that the
views' sums correlate as much as they can. With an outcome, the model also predicts it.
}
\usage{
gcca(views, k = 2, ..., outcome = NULL, covariates = NULL, groups = NULL,
     split = NULL, missing = NULL, transpose = NULL, init = NULL, align = NULL,
     seed = sample.int(.Machine$integer.max, 1), coordinator = NULL,
     job = list(), checkpoint = NULL, progress = interactive())

gcca_options()
}
\arguments{
  \item{views}{A named list of matrices, data frames, sparse matrices, factors or vectors of
    sentences, with a row for each sample; or a \code{MultiAssayExperiment}. Rows are matched by
    their names, or else by their order.}
  \item{k}{The number of components, or \code{"auto"} for as many as the data support.}
  \item{\dots}{Any option that \code{gcca_options()} lists, such as \code{penalty},
    \code{features}, \code{normalize}, \code{absent}, \code{axes}, \code{holdout} or
    \code{permutations}. Names limit a value to one view, as in
    \code{features = c(rna = 20, protein = 5)} or \code{link = c("rna:protein" = 0.5)}.}
  \item{outcome}{What to predict: a factor, a vector or a data frame, or the name of a view.}
  \item{covariates}{What to take out of every view, such as batch and age.}
  \item{groups}{Each sample's subject or family, which every split keeps together.}
  \item{split}{Each sample's fold, for \code{\link{validate}}.}
  \item{missing}{By default \code{NA} is an error. \code{"mean"} fills it in, and \code{"drop"}
    leaves its row out.}
  \item{transpose}{The names of the views that have samples in columns, or \code{TRUE} for all.}
  \item{init}{A model to start from, or the name of a start.}
  \item{align}{A model to start from, whose space is kept.}
  \item{seed}{Of the folds and shuffles. By default it follows \code{\link{set.seed}}. The command
    and Python use 0.}
  \item{coordinator}{\code{"HOST:PORT"} of a cluster, on which the fit then runs.}
  \item{job}{For a cluster, a list with any of \code{name}, \code{labels}, \code{priority},
    \code{timeout}, \code{ttl}, \code{token}, \code{tls_ca} and \code{insecure}.}
  \item{checkpoint}{A file from which an interrupted fit with the same \code{seed} goes on.}
  \item{progress}{Whether a long fit shows how far it has come.}
}
\details{
Beside a \code{MultiAssayExperiment}, the outcome, the covariates, the groups and the split may be
names of columns of its \code{colData}.

Errors have the class \code{sumcor_error}, and warnings \code{sumcor_warning}. Each has a \code{code}.
}
\value{
A list of class \code{gcca}, with \code{correlations} and the other keys of the command's JSON
summary. It can be stored with \code{saveRDS}. \code{summary} gives its tables.
}
\examples{
views <- list(ages = LifeCycleSavings[2:3], economy = LifeCycleSavings[-(2:3)])
model <- gcca(views, k = 2, penalty = "none")
model$correlations
summary(model)
}
