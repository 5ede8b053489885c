test_that("two views give cancor's correlations", {
  views <- list(ages = LifeCycleSavings[2:3], economy = LifeCycleSavings[-(2:3)])
  model <- gcca(views, k = 2, penalty = "none")
  expect_equal(unname(model$correlations), cancor(views$ages, views$economy)$cor, tolerance = 1e-7)
  own <- scores(model, views["ages"])
  expect_equal(own, scale(views$ages, scale = FALSE) %*% coef(model, "ages"))
  expect_equal(loadings(model)$ages, cor(views$ages, own))
  expect_output(print(summary(model)), "Variance explained")
})

test_that("every container gives one model, with rows matched by name", {
  views <- lapply(make_views(), round)
  fit <- function(given, ...) coef(gcca(given, penalty = "ridge:0.1", seed = 0, ...), "b")
  wanted <- fit(views)
  with_b <- function(b) list(a = views$a, b = b)
  whole <- views$b
  storage.mode(whole) <- "integer"
  expect_equal(fit(with_b(as.data.frame(views$b[90:1, ]))), wanted, tolerance = 1e-5)
  expect_equal(fit(with_b(whole)), wanted)
  expect_equal(fit(with_b(t(whole)), transpose = "b"), wanted)
  sparse <- Matrix::Matrix(views$b, sparse = TRUE)
  expect_equal(fit(with_b(sparse)), wanted, tolerance = 1e-3)
  expect_equal(fit(with_b(Matrix::t(sparse)), transpose = "b"), wanted, tolerance = 1e-3)
  expect_identical(gcca(with_b(sparse))$views$b$kind, "sparse")

  skip_if_not_installed("MultiAssayExperiment")
  assays <- lapply(views, t)
  colnames(assays$b) <- paste0("tube", 1:90)
  map <- data.frame(
    assay = factor(rep(c("a", "b"), each = 90)), primary = rownames(views$a),
    colname = unlist(lapply(assays, colnames))
  )
  clinic <- data.frame(age = rnorm(90), row.names = rownames(views$a))
  experiment <- MultiAssayExperiment::MultiAssayExperiment(assays, clinic, map)
  expect_equal(fit(experiment), wanted)
  expect_equal(fit(experiment, covariates = "age"), fit(views, covariates = clinic))
})

test_that("NA is refused in R's words, and then filled", {
  views <- make_views()
  views$a[3, 2] <- NA
  expect_error(gcca(views), 'missing = "mean"', class = "sumcor_bad_input")
  expect_warning(gcca(views, missing = "mean"), "filled 1", class = "sumcor_missing_cells")
  expect_error(gcca(make_views(), unknown = 3), "gcca_options")
  expect_error(gcca(list(a = data.frame(x = letters), b = 1:26)), "factor")
  expect_error(gcca(make_views(), holdout = 2), "`holdout`")
})

test_that("set.seed repeats a fit, and options reach the library", {
  fit <- function(seed) {
    set.seed(seed)
    gcca(flowers, 1, holdout = 0.3, max_iterations = 1e5, penalty = c(petal = "ridge:2"))
  }
  expect_identical(fit(1)$bytes, fit(1)$bytes)
  expect_false(fit(1)$holdout$captured == fit(2)$holdout$captured)
  expect_identical(fit(1)$views$petal$penalty, "ridge:2")
  expect_identical(fit(1)$options$`max-iterations`, "100000")
})

test_that("a stored model works in a new process", {
  model <- gcca(flowers, outcome = iris$Species)
  files <- replicate(3, tempfile())
  saveRDS(list(model, flowers), files[1])
  code <- "library(sumcor); saveRDS(do.call(predict, readRDS('%s')), '%s')"
  rscript <- file.path(R.home("bin"), "Rscript")
  system2(rscript, c("-e", shQuote(sprintf(code, files[1], files[2]))))
  expect_identical(readRDS(files[2]), predict(model, flowers))
  write_model(model, files[3])
  expect_identical(predict(read_model(files[3]), flowers), predict(model, flowers))
})

test_that("a column of IDs matches rows, as text or as numbers, in a fit and after it", {
  wanted <- gcca(flowers, outcome = iris$Species, seed = 1)
  for (id in list(sprintf("s%03d", 1:150), 1000 + 7 * (1:150))) {
    listed <- function(x, rows = sample(150)) `rownames<-`(data.frame(id, x)[rows, ], NULL)
    views <- list(sepal = listed(flowers$sepal, 1:150), petal = listed(flowers$petal))
    model <- gcca(views, outcome = listed(iris[5]), seed = 1)
    expect_equal(model$correlations, wanted$correlations, tolerance = 1e-6)
    expect_identical(plot(model)$data$label, iris$Species)
    for (fitted in list(model, wanted)) {
      expect_identical(predict(fitted, views)[[1]], predict(wanted, flowers)[[1]])
    }
    expect_lt(evaluate(model, views, listed(iris[5]))$accuracy$balanced_error[1], 0.1)
    expect_warning(found <- associate(model, views, listed(data.frame(w = iris[[4]]))), "outcome")
    expect_gt(abs(found$effect[1]), 0.9)
  }
  expect_warning(gcca(lapply(flowers, function(x) x[sample(150), ])), "old row numbers")
})
