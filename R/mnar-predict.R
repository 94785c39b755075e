#' Predict and simulate from a fit of `lbm_mnar()`
#'
#' `predict()` gives the probability that a cell is 1. `simulate()` draws whole new data sets, with
#' their own missing cells, from the fitted clusters and propensities.
#'
#' Under MNAR, that a cell is missing says something about its value. So by default a missing cell
#' gets the probability of a 1 given that it is missing, and an observed cell the probability given
#' that it was observed, without a look at its value. To score a fit on observed cells that you hid
#' from it yourself, use `given = "observed"`. Under the other mechanisms `given` changes nothing.
#'
#' Predictions average over the uncertain clusters of the row and of the column, and take the
#' propensities at their posterior means.
#'
#' @param object A fit from [lbm_mnar()].
#' @param newdata A data frame with the columns `row` and `col`, which hold the labels of the fitted
#'   data. Where labels are not numbers, a number is read as a position. `"log_density"` also needs
#'   a column `value` (or `count`) of zeros and ones.
#' @param type A string: `"response"` for the probability of a 1, or `"log_density"` for the log
#'   probability of `value`.
#' @param given A string: whether to take each cell as `"missing"`, as `"observed"`, or as it is in
#'   the fitted `"data"`.
#' @param nsim A whole number: how many data sets to draw.
#' @param seed `NULL` or a whole number; see [stats::simulate()].
#' @param ... Not used.
#' @return `predict()` gives a number for each line of `newdata`. `simulate()` gives a list of
#'   `nsim` objects like those of [as_binary()].
#' @examples
#' set.seed(1)
#' truth <- simulate_lbm_mnar(epsilon = 0.15)
#' fit <- lbm_mnar(truth$data, clusters = c(3, 3))
#' hidden <- which(is.na(as.matrix(truth$data)), arr.ind = TRUE)
#' chance <- predict(fit, data.frame(row = hidden[, 1], col = hidden[, 2]))
#' table(guess = chance > 0.5, truth = truth$complete[hidden])
#' simulate(fit, seed = 1)[[1]]
#' @export
predict.lbm_mnar <- function(object, newdata = NULL, type = c("response", "log_density"),
                             given = c("data", "missing", "observed"), ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  type <- check_choice(type, c("response", "log_density"))
  given <- check_choice(given, c("data", "missing", "observed"))
  cells <- match_newdata(newdata, object$data$row_names, object$data$col_names)
  value <- if (type == "log_density") check_new_values(newdata)
  observed <- if (given == "data" && object$mechanism == "mnar") {
    key <- function(cells) cells$row + nrow(object$data) * (cells$col - 1)
    key(cells) %in% key(object$data)
  } else {
    rep(given == "observed", nrow(newdata))
  }
  chance <- in_chunks(nrow(newdata), 2e4, function(at) {
    chance_of_one(object, cells$row[at], cells$col[at], observed[at])
  })
  if (type == "response") chance else stats::dbinom(value, 1, chance, log = TRUE)
}

check_new_values <- function(newdata) {
  value <- newdata[["value"]] %||% newdata[["count"]]
  if (!(is.numeric(value) || is.logical(value)) || !all(value %in% c(0, 1, NA))) {
    abort_argument("newdata$value", "a column of zeros and ones", value)
  }
  as.numeric(value)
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

#' @rdname predict.lbm_mnar
#' @export
simulate.lbm_mnar <- function(object, nsim = 1, seed = NULL, ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  check_limit(
    prod(dim(object$data)), most_modelled_cells, "cells (rows x columns) to simulate",
    "Fit a part of the data, and simulate from that."
  )
  simulate_draws(nsim, seed, function() {
    for (side in c("rows", "cols")) {
      posterior <- object[[side]]$posterior
      below <- posterior %*% upper.tri(diag(ncol(posterior)))
      object[[side]]$cluster <- rowSums(below < stats::runif(nrow(below)))
    }
    draw_binary(object, dimnames(object$data))$data
  })
}
