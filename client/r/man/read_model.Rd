\name{read_model}
\alias{read_model}
\alias{write_model}
\title{Share a model with Python and the command}
\description{
Reads and writes the file that \code{sumcor fit} and Python write and read.
}
\usage{
read_model(file)

write_model(model, file)
}
\arguments{
  \item{file}{Its path.}
  \item{model}{A model from \code{\link{gcca}} or \code{\link{read_model}}.}
}
\value{
The model.
}
\examples{
flowers <- list(sepal = iris[1:2], petal = iris[3:4])
file <- tempfile()
write_model(gcca(flowers), file)
read_model(file)
}
