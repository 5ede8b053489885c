# Fitting, and storing a model.

gcca_options <- function() {
  table <- list2DF(native("options"))
  table$name <- chartr("-", "_", table$name)
  table$name[table$name == "components"] <- "k"
  table$value[table$name %in% c("covariates", "groups", "split")] <- "TABLE"
  table$help <- chartr("\n", " ", table$help)
  table
}

# A named value is for one view, as in penalty = c(rna = "l1:0.1").
option_texts <- function(value, name) {
  unnamed <- sum(!nzchar(methods::allNames(value)))
  if (any(lengths(value) != 1) || (name == "features" && unnamed > 1)) {
    fail("`", name, "` takes one value, or one for each view by name, as in c(rna = 20, mir = 5)")
  }
  texts <- vapply(value, function(one) {
    if (is.logical(one)) tolower(one) else format(one, scientific = FALSE, digits = 15)
  }, "", USE.NAMES = FALSE)
  if (is.null(names(value))) {
    return(texts)
  }
  ifelse(names(value) == "", texts, paste0(names(value), "=", texts))
}

list_options <- function(options) {
  unknown <- setdiff(names(options), gcca_options()$name)
  if (length(unknown) > 0) {
    ours <- c(
      Y = "outcome", ncomp = "k", components = "k", keepX = "features", design = "link",
      multilevel = "groups", tau = "penalty", categorical = "factor()"
    )[unknown[1]]
    cure <- if (is.na(ours)) "gcca_options() lists them all" else paste0("Here it is `", ours, "`")
    fail("gcca() has no argument '", unknown[1], "'. ", cure)
  }
  texts <- Map(option_texts, options, names(options))
  names(texts)[names(texts) == "k"] <- "components"
  list(names = rep(chartr("_", "-", names(texts)), lengths(texts)), values = unname(unlist(texts)))
}

job_of <- function(job) {
  unknown <- setdiff(
    names(job), c("name", "labels", "priority", "timeout", "ttl", "token", "tls_ca", "insecure")
  )
  if (length(unknown) > 0) fail("a job has no setting '", unknown[1], "'. See ?gcca")
  usual <- list(token = Sys.getenv("SUMCOR_TOKEN"), tls_ca = Sys.getenv("SUMCOR_TLS_CA"))
  job <- utils::modifyList(usual, job)
  job$keys <- names(job$labels)
  job$labels <- as.character(job$labels)
  job
}

# All inputs, the options that name them, and the outcome as a data frame.
study_of <- function(views, outcome, tables, missing, transpose) {
  is_name <- is.character(outcome) && length(outcome) == 1
  inside <- is_name && (outcome %in% names(views) || !is_experiment(views))
  measured <- as_views(views, missing, transpose, if (inside) outcome)
  study <- list(views = measured, options = list(), ids = common_ids(measured))
  if (inside) {
    study$options$outcome <- outcome
    if (!is_experiment(views) && outcome %in% names(views)) {
      study$known <- as_frame(with_ids(views[[outcome]]), outcome)
    }
  } else if (!is.null(outcome)) {
    name <- if (is_name) outcome else "outcome"
    known <- as_frame(side_table(outcome, views, measured), name)
    known[] <- lapply(known, function(column) if (is.logical(column)) factor(column) else column)
    study$views <- c(study$views, list(as_table(known, name, views, measured, missing)))
    rownames(known) <- study$views[[length(study$views)]]$ids
    study$options$outcome <- name
    study$known <- known
  }
  with_tables(study, tables, views, measured, missing)
}

with_tables <- function(study, tables, views, measured, missing) {
  for (role in names(Filter(Negate(is.null), tables))) {
    table <- tables[[role]]
    if (role != "covariates") table <- as_codes(table, views, measured)
    rule <- if (role == "covariates") missing
    study$views <- c(study$views, list(as_table(table, role, views, measured, rule)))
    study$options[[role]] <- role
  }
  study
}

gcca <- function(views, k = 2, ..., outcome = NULL, covariates = NULL, groups = NULL, split = NULL,
                 missing = NULL, transpose = NULL, init = NULL, align = NULL,
                 seed = sample.int(.Machine$integer.max, 1), coordinator = NULL, job = list(),
                 checkpoint = NULL, progress = interactive()) {
  options <- list(...)
  if (sum(nzchar(names(options))) < length(options)) fail("name every argument after `k`")
  if (length(k) != 1) fail("`k` is the number of components. Give an outcome as `outcome = `")
  if (!is.null(align) && base::missing(k)) k <- length(align$correlations)
  if (!is.null(align) && !is.null(init)) fail("`align` starts from its model. Leave out `init`")
  if (!is.null(coordinator) && !is.null(checkpoint)) {
    fail("a cluster keeps its own checkpoints. Leave out `checkpoint`")
  }
  tables <- list(covariates = covariates, groups = groups, split = split)
  study <- study_of(views, outcome, tables, missing, transpose)
  start <- start_of(init, align)
  listed <- list_options(c(list(k = k, seed = seed), study$options, start$options, options))
  bar <- progress_bar(progress)
  on.exit(bar$close())
  answer <- native("fit",
    views = warn_of_row_numbers(study$views),
    option_names = listed$names, option_values = listed$values,
    start = start$pointer, coordinator = coordinator, job = job_of(job),
    checkpoint = checkpoint, show = bar$show
  )
  unlink(checkpoint)
  model <- as_model(answer)
  model$known <- known_of(model, study$known)
  model$ids <- study$ids
  raise_warnings(answer$warnings)
  model
}

# A column of the outcome that the model lacks was taken for its IDs.
known_of <- function(model, known) {
  if (length(known) < 2) {
    return(known)
  }
  used <- names(known) %in% native("needed", model = pointer_of(model), view = model$outcome)
  if (sum(!used) == 1 && !has_names(known) && anyDuplicated(known[!used]) == 0) {
    rownames(known) <- format(known[!used][[1]], scientific = FALSE, trim = TRUE)
  }
  known[used]
}

start_of <- function(init, align) {
  if (!is.null(align)) {
    return(list(pointer = pointer_of(align), options = list(align = TRUE)))
  }
  if (inherits(init, "gcca")) {
    return(list(pointer = pointer_of(init)))
  }
  list(options = list(init = init))
}

validate <- function(views, k = 2, ..., split = NULL, repeats = 5) {
  if (repeats < 1) fail("`repeats` must be at least 1")
  model <- gcca(views, k, ..., split = split, repeats = if (is.null(split)) repeats else 0)
  found <- model$validation
  if (!is.null(found$outcome)) {
    found$accuracy <- accuracy_table(found)
    found$predictions <- as_predictions(model, native("out_of_fold", model = pointer_of(model)))
  }
  found$features <- records(found$features, c("view", "feature", "share"))
  found$model <- model
  structure(found, class = "gcca_validation")
}

write_model <- function(model, file) {
  native("save", model = pointer_of(model), path = path.expand(file))
  invisible(model)
}

read_model <- function(file) as_model(native("load", path = path.expand(file)))
