# The plots of a dynamic latent block model, batch or stream.

dlbm_plots <- function(fit, estimates, trace) {
  ahead <- function(horizon) forecast_shares(fit, horizon, estimates)
  list(
    matrix = function(periods) plot_dlbm_matrix(fit, estimates, periods),
    blocks = function() plot_dlbm_blocks(fit, estimates),
    shares = function(horizon) plot_dlbm_shares(estimates, ahead(horizon)),
    sparsity = function(horizon) {
      plot_dlbm_sparsity(estimates, period_nonzeros(fit), ahead(horizon))
    },
    flows = function(periods) plot_flows(shown_members(fit, estimates, periods, 6)$labels),
    trace = function() plot_dlbm_trace(trace),
    search = function() plot_search(fit$search, criterion = search_criterion(fit)),
    check = function() {
      refuse_on_weights(fit, "The plot \"check\"")
      plot_fit_check(count_frequencies(estimates, count_histogram(fit)))
    },
    forecast = function(horizon, level, season) {
      plot_total_forecast(plan_forecast(fit, horizon, level, season, estimates))
    },
    block_forecast = function(horizon, level, season) {
      plot_block_forecast(plan_forecast(fit, horizon, level, season, estimates))
    },
    cell_forecast = function(horizon, level, season, row, col) {
      plot_cell_forecast(plan_forecast(fit, horizon, level, season, estimates), row, col)
    }
  )
}

# Each side's labels and totals in the periods to show, with NA for a node that has no count.
shown_members <- function(fit, estimates, periods, n, among = seq_along(estimates$sparsity)) {
  labels <- estimates$labels
  nodes <- describe_nodes(fit, estimates)
  filled <- intersect(which(colSums(nodes$rows$totals) > 0), among)
  shown <- intersect(choose_periods(periods, labels, n, filled), filled)
  if (length(shown) == 0) {
    abort_input(c(
      "There are no counts to show in these {.arg periods}.",
      i = "Periods with counts include {.val {utils::head(labels$periods[filled], 3)}}."
    ))
  }
  totals <- lapply(nodes, function(side) side$totals[, shown, drop = FALSE])
  clusters <- Map(function(side, total) {
    replace(side$labels[, shown, drop = FALSE], total == 0, NA)
  }, nodes, totals)
  list(periods = shown, labels = clusters, totals = totals)
}

plot_dlbm_matrix <- function(fit, estimates, periods) {
  data <- held_data(fit)
  all_periods <- estimates$labels$periods
  period <- match(data$time, estimates$labels$time)[data$period]
  shown <- shown_members(fit, estimates, periods, 4, among = unique(period))
  panels <- lapply(seq_along(shown$periods), function(k) {
    inside <- which(period == shown$periods[k])
    reordered_panel(
      list(row = data$row[inside], col = data$col[inside], value = data$count[inside]),
      shown$labels$rows[, k], shown$labels$cols[, k], shown$totals$rows[, k], shown$totals$cols[, k]
    )
  })
  if (length(all_periods) > 1) names(panels) <- paste("Period", all_periods[shown$periods])
  values <- unlist(lapply(panels, function(panel) panel$pixels$value), use.names = FALSE)
  title <- function(column, default) {
    paste0(if (names_a_column(column)) column else default, ", by cluster")
  }
  plot_reordered(
    panels, scale_counts("Mean count", stats::median(values[which(values > 0)]) / 2),
    x = title(data$source[["col"]], "Columns"), y = title(data$source[["row"]], "Rows")
  )
}

plot_dlbm_blocks <- function(fit, estimates) {
  ticks <- unname(Map(cluster_captions, both_sides, describe_clusters(fit), list(estimates)))
  if (!has_effects(estimates)) {
    return(plot_blocks(structure(estimates$intensity, dimnames = ticks)))
  }
  blocks <- block_volumes(estimates)
  thin <- pmax(blocks$volume, blocks$at_random) < 5
  affinity <- replace(blocks$affinity, thin, NA)
  plot_blocks(structure(affinity, dimnames = ticks), "Affinity", "ratio") +
    ggplot2::labs(
      subtitle = "Counts relative to what the volumes of the two clusters explain",
      caption = if (any(thin)) "Grey: too few counts to tell."
    )
}

# Whether names are more than numbers, which could be taken for those of clusters.
has_own_names <- function(names) {
  !all(grepl("^[0-9]+$", names))
}

# Each cluster's number, after its leading member if the nodes have names.
cluster_captions <- function(side, clusters, estimates) {
  if (!has_own_names(side_names(estimates$labels, side))) {
    return(clusters$cluster)
  }
  leader <- vapply(clusters$leading, function(names) shorten(c(names, "")[1], 22), "")
  trimws(sprintf("%s (%d)", leader, clusters$cluster))
}

plot_dlbm_trace <- function(trace) {
  plot_trace(trace, group = "stage") + ggplot2::labs(subtitle = if (any(trace$stage != "free")) {
    "Smooth curves have less freedom than free shares, so their bound is lower."
  })
}

plot_dlbm_shares <- function(estimates, ahead) {
  periods <- estimates$labels$periods
  table <- tidy_shares(
    rbind(estimates$rows$shares, ahead$rows), rbind(estimates$cols$shares, ahead$cols),
    c(periods, ahead$periods)
  )
  points <- if (max(dim(estimates$intensity)) * length(periods) <= 300) {
    tidy_shares(fitted_shares(estimates$rows), fitted_shares(estimates$cols), periods)
  }
  lopsided <- any(tapply(table$share, table$side, function(x) stats::median(x) < max(x) / 10))
  plot_with_forecast(
    estimates, ahead,
    table = table, value = "share", points = points, trans = if (lopsided) "sqrt" else "identity",
    y = paste0("Share of the members", if (lopsided) " (square-root scale)")
  ) +
    ggplot2::expand_limits(y = 0)
}

plot_dlbm_sparsity <- function(estimates, nonzeros, ahead) {
  periods <- estimates$labels$periods
  zeros <- tidy_sparsity(1 - nonzeros / period_cells(estimates)$observed, periods)
  if (length(periods) == 1 && is.null(ahead)) {
    return(plot_zeros(estimates$sparsity, zeros$sparsity))
  }
  plot_with_forecast(
    estimates, ahead,
    table = tidy_sparsity(c(estimates$sparsity, ahead$sparsity), c(periods, ahead$periods)),
    value = "sparsity", y = "Share of the cells", points = zeros
  ) +
    ggplot2::labs(subtitle = "Line: excess zeros in the model. Dots: all zeros in the data.")
}

# The sparsity of a single period.
plot_zeros <- function(excess, all) {
  share <- c(`Excess zeros in the model` = unname(excess), `All zeros in the data` = all)
  ggplot2::ggplot(data.frame(kind = names(share), share), ggplot2::aes(.data$share, .data$kind)) +
    ggplot2::geom_col(fill = ink_colour, width = 0.6) +
    ggplot2::scale_x_continuous(labels = label_percents, limits = 0:1) +
    ggplot2::labs(x = "Share of the cells", y = NULL) +
    theme_latentblocks()
}

plot_with_forecast <- function(estimates, ahead, ...) {
  plot_series(
    ...,
    periods = c(estimates$labels$periods, ahead$periods),
    time = c(estimates$labels$time, ahead$time),
    forecast_from = if (!is.null(ahead)) utils::tail(estimates$labels$periods, 1)
  )
}
