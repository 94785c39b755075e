# Predictions and draws of a fit of lbm_mnar().

#' @export
cell_law.lbm_mnar <- function(fit, cells, options) {
  observed <- if (options$given == "data" && fit$mechanism == "mnar") {
    key <- function(cells) cells$row + nrow(fit$data) * (cells$col - 1)
    key(cells) %in% key(fit$data)
  } else {
    rep(options$given == "observed", length(cells$row))
  }
  chance <- in_chunks(length(observed), 2e4, function(at) {
    chance_of_one(fit, cells$row[at], cells$col[at], observed[at])
  })
  list(
    mean = chance, variance = chance * (1 - chance),
    log_density = stats::dbinom(cells$count, 1, chance, log = TRUE)
  )
}

# Calls `fun(positions)` on runs of 1 to `n`, so that its working memory stays small.
in_chunks <- function(n, size, fun) {
  result <- numeric(n)
  for (first in seq(1, by = size, length.out = ceiling(n / size))) {
    positions <- first:min(n, first + size - 1)
    result[positions] <- fun(positions)
  }
  result
}

# The log-odds that cells are observed. `sign` is 1 where their value is 1, and -1 where it is 0.
observation_log_odds <- function(model, row, col, sign) {
  both <- function(effect) model$rows$mean[row, effect] + model$cols$mean[col, effect]
  unname(model$intercept + both("presence") + sign * both("leaning"))
}

chance_of_one <- function(fit, row, col, observed) {
  status <- function(sign) {
    stats::plogis((2 * observed - 1) * observation_log_odds(fit, row, col, sign), log.p = TRUE)
  }
  evidence <- exp(status(1) - status(-1))
  col_posterior <- fit$cols$posterior[col, , drop = FALSE]
  chance <- numeric(length(row))
  for (k in seq_len(nrow(fit$probability))) {
    weight <- fit$rows$posterior[row, k]
    at <- which(weight > 0)
    odds <- outer(evidence[at], fit$probability[k, ] / (1 - fit$probability[k, ]))
    within <- rowSums(col_posterior[at, , drop = FALSE] * odds / (1 + odds))
    chance[at] <- chance[at] + weight[at] * within
  }
  pmin(chance, 1 - .Machine$double.eps)
}

#' @export
data_sampler.lbm_mnar <- function(fit, options) {
  check_limit(
    prod(dim(fit$data)), most_modelled_cells, "cells (rows x columns) to simulate",
    "Fit a part of the data, and simulate from that."
  )
  function() {
    for (side in c("rows", "cols")) {
      posterior <- fit[[side]]$posterior
      below <- posterior %*% upper.tri(diag(ncol(posterior)))
      fit[[side]]$cluster <- rowSums(below < stats::runif(nrow(below)))
    }
    draw_binary(fit, dimnames(fit$data))$data
  }
}
