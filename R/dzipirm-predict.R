#' Predict and simulate from a dZIPIRM fit
#'
#' `predict()` gives the expected counts or log probabilities of cells in the fitted periods, as
#' means over the kept draws. `simulate()` draws whole new data sets, each from the clusters and
#' blocks of one kept draw.
#'
#' To score a model on held-out cells, set them to `NA` before the fit, and then ask for their
#' `"log_density"`. It is always finite. In an undirected array, hide both cells of a pair. A
#' diagonal that had no counts is not modelled, and is predicted to stay zero.
#'
#' @inheritParams predict.zipdlbm
#' @param object A fit from [dzipirm()].
#' @return `predict()` gives a number for each line of `newdata`. `simulate()` gives a list of
#'   `nsim` objects like those of [as_counts()], which are symmetric for an undirected network.
#' @examples
#' set.seed(1)
#' fit <- dzipirm(simulate_dzipirm()$data)
#' cells <- data.frame(row = c("1", "2"), col = "7", period = "5", count = c(0, 4))
#' predict(fit, cells)
#' predict(fit, cells, type = "log_density")
#' simulate(fit, seed = 1)[[1]]
#' @export
predict.dzipirm <- function(object, newdata = NULL, type = c("response", "log_density"), ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  type <- check_choice(type, c("response", "log_density"))
  x <- object$data
  cells <- match_newdata(newdata, x$row_names, x$col_names, x, type == "log_density")
  result <- numeric(nrow(newdata))
  for (part in object$parts) {
    lines <- which(cells$period %in% part$periods)
    if (length(lines) > 0) result[lines] <- predict_part(object, part, lapply(cells, `[`, lines))
  }
  result
}

# Expected counts, or log probabilities if `cells` has a `count`.
predict_part <- function(fit, part, cells) {
  period <- cells$period - part$periods[1] + 1L
  row <- cells$row + nrow(fit$data) * (period - 1L)
  col <- cells$col + ncol(fit$data) * (period - 1L)
  modelled <- fit$model$network == "bipartite" | fit$model$loops | cells$row != cells$col
  total <- if (is.null(cells$count)) 0 else -Inf
  for (draw in part$draws) {
    block <- draw$modes[[1]]$labels[row] +
      nrow(draw$intensity) * (draw$modes[[length(draw$modes)]]$labels[col] - 1L)
    rate <- as.vector(draw$intensity)[block] * modelled
    at <- switch(fit$model$zero_rate, block = block, period = period, 1)
    sparsity <- stats::plogis(-as.vector(draw$activity))[at]
    total <- if (is.null(cells$count)) {
      total + count_mean(rate, sparsity)
    } else {
      log_add(total, count_log_density(cells$count, rate, sparsity))
    }
  }
  if (is.null(cells$count)) total / length(part$draws) else total - log(length(part$draws))
}

#' @rdname predict.dzipirm
#' @export
simulate.dzipirm <- function(object, nsim = 1, seed = NULL, ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  simulate_draws(nsim, seed, function() {
    cells <- lapply(object$parts, function(part) {
      draw <- part$draws[[sample.int(length(part$draws), 1)]]
      labels <- lapply(draw$modes, function(mode) matrix(mode$labels, ncol = length(part$periods)))
      sparsity <- stats::plogis(-draw$activity)
      if (object$model$zero_rate != "block") sparsity <- rep_len(sparsity, length(part$periods))
      cells <- draw_network_cells(labels, draw$intensity, sparsity, object$model)
      replace(cells, "period", list(part$periods[cells$period]))
    })
    with_cells(object$data, do.call(Map, c(list(c), cells)))
  })
}
