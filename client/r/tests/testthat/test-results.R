test_that("classes come back as the outcome's own factor, with probabilities", {
  species <- factor(iris$Species, rev(levels(iris$Species)))
  model <- gcca(flowers, outcome = species, seed = 1)
  predicted <- predict(model, flowers, probabilities = TRUE)
  expect_identical(levels(predicted$outcome), levels(species))
  expect_gt(mean(predicted$outcome == species), 0.9)
  expect_equal(unname(rowSums(predicted[-1])), rep(1, 150))
  found <- evaluate(model, flowers, species)$accuracy
  expect_equal(found$balanced_error, mean(predicted$outcome != species))
  expect_identical(markers(model, "sepal")$marks[order(markers(model, "sepal")$feature)],
    c("virginica", "setosa")
  )
})

test_that("a validation's figure is that of its predictions", {
  found <- validate(flowers, outcome = iris$Species, split = rep(1:3, 50), seed = 1)
  expect_identical(found$accuracy$from, c("all views", "petal", "sepal", "components"))
  expect_equal(found$accuracy$balanced_error[1], mean(found$predictions$outcome != iris$Species))
  expect_output(print(found), "3 folds")
  expect_equal(max(plot(found)$data$y), 1)
})

test_that("associations and edges are R's own tests and correlations", {
  views <- make_views()
  model <- gcca(views, axes = "variance")
  clinic <- data.frame(age = views$a[, 1] + rnorm(90), site = c("x", "y", "z"))
  own <- scores(model, views)[, 1]
  found <- associate(model, views, clinic[90:1, ])
  expect_equal(found$q, p.adjust(found$p, "BH"))
  first <- found[found$component == "component1", ]
  expect_equal(first$p[first$annotation == "age"], cor.test(own, clinic$age)$p.value)
  expect_equal(first$p[first$annotation == "site"], anova(lm(own ~ clinic$site))$`Pr(>F)`[1])
  links <- edges(model, views, top = 3)
  observed <- cor(views$a, views$b)[cbind(links$source_feature, links$target_feature)]
  expect_equal(links$correlation, observed)
})

test_that("every figure draws, and shows the model's numbers", {
  model <- gcca(flowers, outcome = iris$Species, holdout = 0.2, repeats = 1, seed = 1)
  for (type in c("samples", "circle", "loadings", "heatmap", "variance", "roc")) {
    expect_silent(ggplot2::ggplot_build(plot(model, type, views = flowers)))
  }
  points <- plot(model)$data
  rows <- as.integer(rownames(points))
  expect_equal(points$x, scores(model, flowers)[rows, 1], tolerance = 1e-6)
  expect_identical(points$label, iris$Species[rows])
  expect_identical(sum(points$part == "held out"), 30L)
  folder <- tempfile()
  report(model, tempfile(), flowers, figures = folder)
  expect_true("roc-outcome.svg" %in% list.files(folder))
})

test_that("labels follow their samples, with names, without, or with a column of IDs", {
  views <- make_views()
  ids <- rownames(views$a)
  kind <- ifelse(views$a[, 1] > 0, "up", "down")
  table <- data.frame(id = ids, kind = unname(kind))[sample(90), ]
  rownames(table) <- NULL
  model <- gcca(views, holdout = 0.25)
  expect_identical(rownames(scores(model)), ids)
  for (labels in list(stats::setNames(kind, ids), unname(kind), table)) {
    expect_identical(plot(model, labels = labels)$data$label, unname(kind))
    expect_equal(associate(model, views, labels)$p, associate(model, views, unname(kind))$p)
  }
  expect_error(plot(model, labels = c(other = "up")), "no label belongs")

  told <- gcca(views, outcome = table, k = 1)
  expect_named(predict(told, newdata = views), "kind")
  expect_match(suppressWarnings(associate(told, views, data.frame(x = kind)))$test, "in the fit")
})

test_that("mixOmics' habits are answered with ours", {
  expect_error(gcca(flowers, keepX = 2), "Here it is `features`")
  expect_error(gcca(flowers, iris$Species), "outcome = ")
  expect_error(gcca(flowers, features = c(1, 2)), "by name")
})
