# The questions that a model answers. Every public method is written once over these, on the class
# `latentblocks_fit`, and R/MODEL-*.R holds the answers. Each takes a fit that has been opened.
#
# A node is a row or a column, and `side` is "rows" or "cols".

# list(title, facts, doubts): lines of text, and a list from new_doubt().
model_notes <- function(fit) {
  UseMethod("model_notes")
}

# The other arguments of new_summary().
summary_parts <- function(fit) {
  UseMethod("summary_parts")
}

# Each node's `cluster` and its `probability`, and any further columns of tidy(): matrices, nodes x
# periods, or vectors for a model without periods. `cluster` has names.
memberships <- function(fit, side) {
  UseMethod("memberships")
}

# The matrix of coef(), row clusters x column clusters.
block_parameters <- function(fit) {
  UseMethod("block_parameters")
}

# list(value, df, nobs).
model_likelihood <- function(fit) {
  UseMethod("model_likelihood")
}

# list(n_clusters, columns): the two numbers of clusters, and the model's own columns of glance().
model_overview <- function(fit) {
  UseMethod("model_overview")
}

# A named list of functions, each of which makes a table of tidy().
model_tables <- function(fit) {
  UseMethod("model_tables")
}

# The model's own arguments of `predict`, `simulate` and `plot`, in order, as match_options() takes
# them.
model_options <- function(fit) {
  UseMethod("model_options")
}

# A named list of functions, each of which draws a type of plot from the `options` that it names as
# arguments. The first is the default.
model_plots <- function(fit, options) {
  UseMethod("model_plots")
}

# list(mean, variance, log_density) of `cells`, a list of the positions `row`, `col` and `period`.
# The density is that of `count`, where that is not NA.
cell_law <- function(fit, cells, options) {
  UseMethod("cell_law")
}

# A function that draws a data set.
data_sampler <- function(fit, options) {
  UseMethod("data_sampler")
}

# list(fun, arguments): the call that would make the fit again.
fitting_call <- function(fit) {
  UseMethod("fitting_call")
}

# The counts or binary data whose cells the fit holds.
held_data <- function(fit) {
  UseMethod("held_data")
}

#' @export
held_data.latentblocks_fit <- function(fit) {
  fit$data
}

# The `row_names`, `col_names` and `source` of all the data that were fitted, and their `periods`
# and `time` if they have any.
data_labels <- function(fit) {
  UseMethod("data_labels")
}

#' @export
data_labels.latentblocks_fit <- function(fit) {
  unclass(fit$data)[setdiff(names(fit$data), c("row", "col", "period", "count", "value"))]
}
