# The questions that a model answers. Every public method is written once over these, on the class
# `latentblocks_fit`, and R/MODEL-*.R holds the answers. Each takes a fit that has been opened.
#
# A node is a row or a column, and `side` is "rows" or "cols".

# list(title, facts, doubts): lines of text, and a list from new_doubt().
model_notes <- function(fit) {
  UseMethod("model_notes")
}

# The other arguments of new_summary(), and any `doubts` that take a pass over the data. `outline`
# is from outline_fit(), here and below.
summary_parts <- function(fit, outline) {
  UseMethod("summary_parts")
}

# Each node's `cluster` and its `probability`, and any further columns of tidy(): matrices, nodes x
# periods, or vectors for a model without periods. `cluster` has names.
memberships <- function(fit, side) {
  UseMethod("memberships")
}

# The sum of each node's counts, or the number of its votes, in the shape of its `cluster`.
node_totals <- function(fit, side) {
  UseMethod("node_totals")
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
model_plots <- function(fit, options, outline) {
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

# For each side, its clusters as summarise_clusters() gives them.
describe_clusters <- function(fit, outline = outline_fit(fit)) {
  UseMethod("describe_clusters")
}

#' @export
describe_clusters.latentblocks_fit <- function(fit, outline = outline_fit(fit)) {
  lapply(outline$nodes, function(side) summarise_clusters(side$labels, side$totals))
}

# The rest are for fits that have a tree; see has_tree().

# A labelling has the labels of the `rows` and `cols`, nodes x periods. For each, gives the table of
# each side: matrices `count` and `exposure`, with that side's clusters as rows, such that a block's
# log-likelihood is count log(rate) - exposure rate.
block_tables <- function(fit, labellings, ...) {
  UseMethod("block_tables")
}

# The fit in which each side's cluster q has joined `targets[[side]][q]`. A `held` side stays.
refit_merged <- function(fit, targets, held) {
  UseMethod("refit_merged")
}

# Nodes x periods: the clusters of the nodes on one side of `new`, whose other side is the fit's.
# `periods` has the position of each of its periods among the fit's, if it has any.
classify_nodes <- function(fit, new, side, periods) {
  UseMethod("classify_nodes")
}
