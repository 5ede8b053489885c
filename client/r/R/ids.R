# What names the samples in R's containers. The library does the matching.

has_names <- function(frame) is.character(attr(frame, "row.names"))

# The views' row names, if they all have the same.
common_ids <- function(described) {
  ids <- unique(lapply(described, `[[`, "ids"))
  if (length(ids) == 1) ids[[1]]
}

is_distinct_text <- function(column) {
  (is.character(column) || is.factor(column)) && length(column) > 1 && !anyNA(column) &&
    anyDuplicated(column) == 0
}

# A tibble has no row names. Its first column of distinct text stands for them. If `ids` are given,
# it must name mostly those. The library itself finds a shared column of numbers.
with_ids <- function(table, ids = NULL) {
  if (!is.data.frame(table) || has_names(table) || ncol(table) < 2) {
    return(table)
  }
  at <- Position(function(column) {
    is_distinct_text(column) && 2 * sum(column %in% ids) >= min(length(column), length(ids))
  }, table)
  if (is.na(at)) table else `rownames<-`(as.data.frame(table)[-at], as.character(table[[at]]))
}

side_table <- function(table, views, described) {
  with_ids(table_of(table, views), unique(unlist(lapply(described, `[[`, "ids"))))
}

# A table that was sorted keeps its old row numbers, and matching by those would undo the sorting.
warn_of_row_numbers <- function(described) {
  numbers <- Filter(function(ids) {
    length(ids) > 0 && all(grepl("^[0-9]+$", ids)) && max(as.numeric(ids)) <= 2 * length(ids)
  }, lapply(described, `[[`, "ids"))
  if (length(unique(lapply(numbers, intersect, Reduce(intersect, numbers)))) > 1) {
    raise_warnings(list(codes = "doubtful_matching", texts = paste(
      "rows were matched by row names that look like old row numbers, and are in different orders.",
      "If the tables are in one order already, give each rownames(x) <- NULL"
    )))
  }
  described
}
