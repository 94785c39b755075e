# How a dzipirm() fit answers the questions about its tree and new nodes.

# In a one-mode network, two clusters must be alike in what they send and in what they receive.
#' @export
block_tables.dzipirm <- function(fit, labellings, ...) {
  lapply(count_block_tables(fit$data, labellings), function(tables) {
    if (fit$model$network == "bipartite") {
      return(tables)
    }
    both <- Map(if (fit$model$network == "directed") cbind else `+`, tables$rows, tables$cols)
    list(rows = both, cols = both)
  })
}

#' @export
refit_merged.dzipirm <- function(fit, targets, held) {
  modes <- seq_along(fit$members)
  clusters <- lapply(modes, function(m) {
    merged <- targets[[m]][as.vector(fit$members[[m]]$cluster)]
    if (held[m]) merged else number_by_size(merged)
  })
  control <- check_control(portable_control(fit$control), "dzipirm_control")
  part <- describe_part(fit$parts[[1]], clusters, fit$model, fit$schedule$chains, control)
  for (m in modes) {
    fit$members[[m]]$cluster[] <- part$modes[[m]]$cluster
    fit$members[[m]]$probability[] <- part$modes[[m]]$probability
  }
  fit$blocks <- part$blocks
  fit$model$clusters <- vapply(clusters, max, 0L)
  fit
}

# By a Poisson law with each block's mean, in each period on its own.
#' @export
classify_nodes.dzipirm <- function(fit, new, side, periods) {
  sides <- lapply(fit_labels(fit), function(labels) {
    sizes <- period_sizes(labels, ncol(labels))
    c(label_posteriors(labels), list(prior = proportions(sizes + 1, 1), persistence = 0))
  })
  estimates <- c(sides, list(
    model = count_model(FALSE, FALSE, FALSE, "poisson"), law = poisson_law,
    intensity = pmax(dzipirm_block_matrix(fit, "mean"), 1e-10),
    sparsity = numeric(length(fit$data$periods))
  ))
  classify_counts(estimates, new, side, periods)
}
