#' Predict and simulate from any fit
#'
#' `predict()` gives the expected values or the log probabilities of cells in the fitted periods.
#' `simulate()` draws whole new data sets. Each model has a page about how it does so, and about its
#' own further arguments: [predict.zipdlbm], [predict.stream_zipdlbm], [predict.dzipirm] and
#' [predict.lbm_mnar].
#'
#' @param object A fit from one of the models.
#' @param newdata A data frame of cells, with the columns `row`, `col` and `period`, which hold the
#'   labels of the fitted data. `"log_density"` also needs `count`, or `value` for binary data. If
#'   the fit was made from a long table, the columns may instead be named and coded as they were
#'   there, and a date finds the period that holds it. The period may be left out if there is only
#'   one. Where labels are not numbers, a number is read as a position.
#' @param type A string: `"response"` for the expected count or the probability of a 1, or
#'   `"log_density"` for the log probability of the value in `newdata`. [zipdlbm()] fits and streams
#'   also take `"total"`, `"blocks"` and `"cells"`, which [forecast][latentblocks-forecasts] counts.
#' @param nsim A whole number: how many data sets to draw.
#' @param seed `NULL` or a whole number; see [stats::simulate()].
#' @param ... The model's own arguments, by name or by position. [zipdlbm()] fits and streams take
#'   `horizon`, `level` and `season` in `predict()` and `memberships` in `simulate()`. [lbm_mnar()]
#'   fits take `given` and `level` in `predict()`.
#' @return `predict()` gives a number for each row of `newdata`, or a data frame of forecasts.
#'   `simulate()` gives a list of `nsim` objects like those of [as_counts()] or [as_binary()].
#' @examples
#' file <- system.file("extdata", "reports.csv", package = "latentblocks")
#' counts <- read_counts(file, "drug", "reaction", "received", "reports", period = "month")
#' set.seed(1)
#' fit <- zipdlbm(counts, dynamics = "free")
#' predict(fit, head(read.csv2(file, skip = 2)))
#' simulate(fit, seed = 1)[[1]]
#' @export
predict.latentblocks_fit <- function(object, newdata = NULL,
                                     type = c(
                                       "response", "log_density", "total", "blocks", "cells"
                                     ), ...) {
  fit <- open_fit(object)
  options <- match_options(model_options(fit)$predict, ...)
  type <- check_choice(type, c("response", "log_density", "total", "blocks", "cells"))
  if (type %in% c("total", "blocks", "cells")) {
    return(forecast_counts(fit, newdata, type, options))
  }
  if (type == "log_density") refuse_on_weights(fit, "A log density")
  if ("horizon" %in% names(options)) check_forecast_request(newdata, type, options)
  if (!is.null(options$horizon)) {
    return(forecast_table(forecast_shares(fit, options$horizon)))
  }
  cells <- match_newdata(newdata, data_labels(fit), type == "log_density")
  cell_law(fit, cells, options)[[if (type == "response") "mean" else "log_density"]]
}

# cell_law() for a fit whose periods fall into parts. `part` has that of each period, and
# `predict_part(k, cells)` gives the law of the cells in part k.
predict_in_parts <- function(cells, part, predict_part) {
  blank <- numeric(length(cells$row))
  law <- list(mean = blank, variance = blank, log_density = blank)
  for (at in split(seq_along(blank), part[cells$period])) {
    own <- predict_part(part[cells$period[at[1]]], cells_of(cells, at))
    for (field in names(law)) law[[field]][at] <- own[[field]]
  }
  law
}

check_forecast_request <- function(newdata, type, options) {
  horizon <- options$horizon
  for (arg in names(drop_null(options[c("level", "season")]))) {
    abort_input(c(
      "{.arg {arg}} is for forecasts of counts, and {.arg type} is {.val {type}}.",
      i = "Leave it out, or set {.arg type} to {.val total}, {.val blocks} or {.val cells}."
    ))
  }
  if (is.null(newdata) == is.null(horizon)) {
    abort_input(c(
      "Give one of {.arg newdata} and {.arg horizon}.",
      i = "{.arg newdata} is a data frame of cells: {.field row}, {.field col}, {.field period}.",
      i = "{.arg horizon} is a number of periods to forecast.",
      i = "To forecast the cells in {.arg newdata}, add {.code type = \"cells\"}."
    ))
  }
  if (!is.null(horizon) && type != "response") {
    abort_input(c(
      "{.arg type} is {.val {type}}, but a forecast by {.arg horizon} has no counts to score.",
      i = "Leave {.arg type} out to forecast the shares and the sparsity, or give {.arg newdata} to
           score cells of the fitted periods."
    ))
  }
}

#' @rdname predict.latentblocks_fit
#' @export
simulate.latentblocks_fit <- function(object, nsim = 1, seed = NULL, ...) {
  fit <- open_fit(object)
  options <- match_options(model_options(fit)$simulate, ...)
  refuse_on_weights(fit, "Simulation")
  draw <- data_sampler(fit, options)
  simulate_draws(nsim, seed, draw)
}

# A list of `nsim` results of `draw()`, under the rules of stats::simulate(): a `seed` leaves the
# user's random stream as it was, and the attribute "seed" says how to draw the same again.
simulate_draws <- function(nsim, seed, draw) {
  nsim <- check_whole(nsim, max = 1e6)
  if (is.null(globalenv()$.Random.seed)) stats::runif(1)
  state <- globalenv()$.Random.seed
  used <- state
  if (!is.null(seed)) {
    seed <- check_whole(seed, min = -.Machine$integer.max, max = .Machine$integer.max)
    on.exit(assign(".Random.seed", state, envir = globalenv()))
    set.seed(seed)
    used <- structure(seed, kind = as.list(RNGkind()))
  }
  draws <- lapply(seq_len(nsim), function(k) draw())
  structure(draws, names = paste0("sim_", seq_len(nsim)), seed = used)
}
