#' Predict and simulate from a stream
#'
#' As [predict.zipdlbm()] does for a batch fit. Each frozen period uses the intensities and the
#' dispersion that the stream had when it froze. A name that had not yet joined is predicted from
#' that period's shares, and has no counts in a simulation.
#'
#' A forecast comes from the LSTMs, or from the neural ODEs while the window fills. With
#' `dynamics = "free"`, or after a single period, it repeats the latest estimates.
#'
#' @inheritParams predict.zipdlbm
#' @param object A stream from [stream_zipdlbm()].
#' @inherit predict.zipdlbm return
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm("steady", n_rows = 60, n_cols = 40, n_periods = 8)
#' stream <- stream_zipdlbm(truth$data)
#' predict(stream, data.frame(row = "1", col = c("7", "8"), period = "8"))
#' predict(stream, horizon = 2)
#' simulate(stream, seed = 1)[[1]]
#' @export
predict.stream_zipdlbm <- function(object, newdata = NULL, type = c("response", "log_density"),
                                   horizon = NULL, ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  type <- check_prediction(newdata, type, horizon)
  view <- stream_view(object)
  if (is.null(newdata)) {
    ahead <- forecast_stream(object, view, horizon)
    return(forecast_table(ahead$periods, ahead$rows, ahead$cols, ahead$sparsity))
  }
  data <- view$data
  cells <- match_newdata(newdata, data$row_names, data$col_names, data, type == "log_density")
  predicted <- numeric(nrow(newdata))
  for (lines in split(seq_along(predicted), cells$period)) {
    then <- view_at(view, cells$period[lines[1]])
    predicted[lines] <- predict_cells(then, newdata[lines, , drop = FALSE], type)
  }
  predicted
}

#' @rdname predict.stream_zipdlbm
#' @export
simulate.stream_zipdlbm <- function(object, nsim = 1, seed = NULL,
                                    memberships = c("fitted", "new"), ...) {
  object <- open_fit(object)
  check_dots_empty(...)
  memberships <- check_choice(memberships, c("fitted", "new"))
  draw_side <- if (memberships == "fitted") draw_fitted_members else draw_new_members
  view <- stream_view(object)
  data <- view$data
  simulate_draws(nsim, seed, function() {
    sides <- list(draw_side(view$rows), draw_side(view$cols))
    periods <- lapply(seq_along(data$periods), function(t) {
      then <- view_at(view, t)
      lines <- lapply(sides, lapply, function(values) values[, t, drop = FALSE])
      draw_block_counts(
        lines[[1]], lines[[2]], then$intensity, view$sparsity[t], then$dispersion, list()
      )
    })
    cells <- bind_cells(periods)
    new_counts(
      cells$row, cells$col, rep(seq_along(periods), lengths(lapply(periods, `[[`, "row"))),
      cells$count, data$row_names, data$col_names, data$periods, data$time, data$source
    )
  })
}

# The view with the intensities and the dispersion of period `t`. Clusters that were born later have
# no members there.
view_at <- function(view, t) {
  record <- view$records[[t]]
  if (!is_blank_period(record)) {
    shared <- lapply(pmin(dim(record$intensity), dim(view$intensity)), seq_len)
    view$intensity[shared[[1]], shared[[2]]] <- record$intensity[shared[[1]], shared[[2]]]
    view$dispersion <- record$dispersion
  }
  view
}

# list(periods, time, rows, cols, sparsity) for the next `horizon` periods.
forecast_stream <- function(stream, view, horizon) {
  horizon <- check_whole(horizon, max = 1e4)
  ahead <- periods_after(view$data, horizon)
  forecast <- function(series) {
    run_alone(
      cpp_stream_forecast, stream$estimates$window$series[[series]], ahead$time,
      control = list(threads = 1L, verbose = FALSE), seed = stream$seed
    )
  }
  shares <- function(side) {
    latest <- view[[side]]$shares[length(stream$periods), ]
    marginal_shares(rbind(latest, forecast(side)), view[[side]]$persistence)[-1, , drop = FALSE]
  }
  sparsity <- if (stream$model$zero_inflated) forecast("sparsity")[, 1] else numeric(horizon)
  c(ahead, list(rows = shares("rows"), cols = shares("cols"), sparsity = sparsity))
}

# What was forecast for each period, one period ahead.
past_forecasts <- function(view) {
  forecasts <- lapply(view$records, `[[`, "forecast")
  made <- lengths(forecasts) > 0
  if (!any(made)) {
    return(forecast_table("", 1, 1, 0)[0, ])
  }
  shares <- function(side) {
    drawn <- view[[side]]$prior
    drawn[made, ] <- do.call(rbind, lapply(forecasts[made], function(forecast) {
      t(resize_shares(t(forecast[[side]]), ncol(drawn)))
    }))
    expected_shares(drawn, view[[side]], lapply(view$records, `[[`, side))[made, , drop = FALSE]
  }
  sparsity <- vapply(forecasts[made], function(forecast) c(forecast$sparsity, 0)[1], 0)
  forecast_table(view$data$periods[made], shares("rows"), shares("cols"), sparsity)
}
