# The plots of a stream.

#' @export
model_plots.stream_zipdlbm <- function(fit, options, outline = outline_fit(fit)) {
  estimates <- count_estimates(fit)
  shared <- dlbm_plots(fit, estimates, stream_trace(fit), outline)
  plots <- list(
    shares = function(horizon) shared$shares(horizon) + mark_changes(fit, c("rows", "cols")),
    sparsity = function(horizon) plot_stream_sparsity(fit, estimates, horizon),
    run_length = function() plot_run_lengths(fit),
    volume = function() plot_stream_volume(fit),
    history = function(row, col) plot_history(fit, estimates, row, col)
  )
  plots <- c(if (length(c(options$row, options$col)) > 0) plots["history"], plots, shared)
  plots[!duplicated(names(plots))]
}

# Periods without counts are left out, since their sparsity of 1 would flatten the rest.
plot_stream_sparsity <- function(stream, estimates, horizon) {
  nonzeros <- period_nonzeros(stream)
  empty <- nonzeros == 0
  estimates$sparsity[empty] <- nonzeros[empty] <- NA
  plot_dlbm_sparsity(estimates, nonzeros, forecast_shares(stream, horizon, estimates)) +
    mark_changes(stream, "sparsity")
}

# A change lies between its period and the one before.
change_marks <- function(stream, series) {
  changes <- lapply(stream$changes, `[`, stream$changes$series %in% series)
  data.frame(
    time = (stream$time[changes$period] + stream$time[changes$period - 1]) / 2,
    side = side_titles(series)[match(changes$series, series)]
  )
}

mark_changes <- function(stream, series) {
  marks <- change_marks(stream, series)
  if (nrow(marks) > 0) {
    list(
      ggplot2::geom_vline(
        ggplot2::aes(xintercept = .data$time), marks,
        colour = "grey25", linetype = "dashed", linewidth = 0.4
      ),
      ggplot2::labs(caption = "Dashed vertical lines are change points.")
    )
  }
}

plot_stream_volume <- function(stream) {
  marks <- change_marks(stream, stream_series)
  volumes <- data.frame(time = stream$time, volume = stream_volumes(stream))
  ggplot2::ggplot(volumes) +
    ggplot2::geom_col(
      ggplot2::aes(.data$time, .data$volume),
      fill = bar_colour, width = bar_width(stream)
    ) +
    (if (nrow(marks) > 0) {
      list(
        ggplot2::geom_vline(
          ggplot2::aes(xintercept = .data$time, colour = .data$side, linetype = .data$side), marks,
          linewidth = 0.5
        ),
        ggplot2::scale_colour_manual(
          "Change in",
          values = c(Rows = ink_colour, Columns = accent_colour, Sparsity = "#009E73")
        ),
        ggplot2::scale_linetype_manual(
          "Change in",
          values = c(Rows = "44", Columns = "22", Sparsity = "13")
        )
      )
    }) +
    scale_period(stream$periods, stream$time) +
    ggplot2::scale_y_continuous(labels = label_numbers) +
    ggplot2::labs(y = "Total count") +
    theme_latentblocks()
}

bar_colour <- "#A9C4DC"

bar_width <- function(stream) {
  gap <- if (length(stream$time) > 1) min(diff(stream$time)) else 1
  gap * if (length(stream$time) > 60) 1 else 0.85
}

# One line for each frozen period, series and probable run.
run_length_table <- function(stream) {
  do.call(rbind, lapply(stream_series, function(series) {
    runs <- lapply(stream$history, function(record) record$runs[[series]])
    period <- rep(seq_along(runs), lengths(lapply(runs, `[[`, "start")))
    gather <- function(field) as.numeric(unlist(lapply(runs, `[[`, field)))
    data.frame(
      side = rep(series, length(period)), time = stream$time[period],
      length = period - gather("start"), probability = gather("probability")
    )
  }))
}

plot_run_lengths <- function(stream) {
  runs <- run_length_table(stream)
  if (nrow(runs) == 0) {
    abort_input(c(
      "There are no run lengths to plot yet.",
      i = "The detectors read frozen periods, and one freezes {stream$window} period{?s} after it
           came. They need zero inflation, or more than one cluster."
    ))
  }
  series <- unique(runs$side)
  runs$side <- side_titles(runs$side)
  ggplot2::ggplot(runs[order(runs$probability), ]) +
    ggplot2::geom_point(
      ggplot2::aes(.data$time, .data$length, colour = .data$probability),
      shape = 15, size = max(0.7, min(3, 150 / length(stream$history)))
    ) +
    mark_changes(stream, series) +
    scale_transformed(
      ggplot2::scale_colour_gradient, "sqrt",
      name = "Probability", low = "#E4ECF4", high = "#0B2A47", limits = 0:1,
      breaks = c(0, 0.1, 0.5, 1)
    ) +
    ggplot2::facet_wrap("side", ncol = 1, scales = "free_y") +
    scale_period(stream$periods, stream$time) +
    ggplot2::labs(y = "Periods since the last change") +
    theme_latentblocks()
}
