library(testthat)
library(sumcor)

test_check("sumcor")
