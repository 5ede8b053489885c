\name{predict.gcca}
\alias{predict.gcca}
\alias{scores}
\alias{evaluate}
\title{Scores and predictions for samples}
\description{
\code{scores} places samples on the components. \code{predict} gives their outcome, or any other
view. \code{evaluate} says how well the model does on samples that it has not seen.
}
\usage{
scores(model, views = NULL, ...)

\method{predict}{gcca}(object, views = newdata, view = NULL, probabilities = FALSE, ...,
        newdata)

evaluate(model, views, outcome = NULL, ...)
}
\arguments{
  \item{model, object}{A model from \code{\link{gcca}} or \code{\link{read_model}}.}
  \item{views, newdata}{Some or all of the views, as in \code{\link{gcca}}, under the names that they had
    there. Columns are matched by name. Without them, \code{scores} gives the first six
    components of up to 2,000 training and 2,000 held-out samples, in the order of the first view.}
  \item{view}{The view to predict; by default the outcome.}
  \item{probabilities}{Whether to add the probability of each class, as if all were equally common.}
  \item{outcome}{The samples' true outcome.}
  \item{\dots}{For these samples: \code{covariates}, \code{groups}, \code{missing} and
    \code{transpose}, as in \code{\link{gcca}}.}
}
\value{
\code{scores} gives a matrix of samples by components, as the mean over the views without the
outcome. \code{predict} gives a data frame. \code{evaluate} gives a list, with \code{correlations}
and \code{accuracy}.
}
\examples{
flowers <- list(sepal = iris[1:2], petal = iris[3:4])
odd <- seq(1, 150, 2)
model <- gcca(lapply(flowers, function(x) x[odd, ]), outcome = iris$Species[odd])
even <- lapply(flowers, function(x) x[-odd, ])
head(predict(model, even, probabilities = TRUE))
evaluate(model, even, iris$Species[-odd])$accuracy
}
