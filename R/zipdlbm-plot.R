#' Plot a Zip-dLBM fit
#'
#' @section Types:
#' * `"matrix"`: the counts of a few periods, with rows and columns sorted by cluster. Names with no
#'   count in a period are left out. On large data a pixel is the mean of several cells, and very
#'   small clusters are widened so that they show.
#' * `"blocks"`: each block's intensity, or with degree correction its affinity (see
#'   [tidy.zipdlbm()]). A cluster is labelled by its leading member, unless the names are numbers.
#' * `"shares"`: each cluster's share of the names over time. Lines are the model, and dots the
#'   shares among the fitted memberships, where there is room for them. One period gives bars.
#' * `"sparsity"`: the probability of an excess zero over time. Dots are the share of zeros of any
#'   kind in the data.
#' * `"flows"`: how the names that have counts pass between clusters. It needs two periods.
#' * `"trace"`: the lower bound at each iteration.
#' * `"search"`: the criterion, ICL or BIC, at each number of clusters that the search visited. If
#'   the numbers were fixed, the bound of each candidate.
#' * `"check"`: how many cells have each count, against how many the model expects.
#'
#' @param x A fit from [zipdlbm()].
#' @param type A string: which plot to draw.
#' @param periods A vector of period labels, for `"matrix"` and `"flows"`. By default a few are
#'   spread evenly over the data.
#' @param horizon A whole number of periods to forecast, for `"shares"` and `"sparsity"`.
#' @param ... Not used.
#' @return A ggplot, which can be restyled with `+`.
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm(n_rows = 60, n_cols = 40, n_periods = 10, sparsity = 0.4)
#' fit <- zipdlbm(truth$data, clusters = c(3, 2))
#' plot(fit, periods = c(3, 7))
#' plot(fit, "shares", horizon = 3)
#' @export
plot.zipdlbm <- function(x, type = "matrix", periods = NULL, horizon = NULL, ...) {
  x <- open_fit(x)
  check_dots_empty(...)
  types <- c("matrix", "blocks", "shares", "sparsity", "flows", "trace", "search", "check")
  type <- check_choice(type, types)
  check_applies(periods, type, c("matrix", "flows"))
  check_applies(horizon, type, c("shares", "sparsity"))
  if (type == "flows" && (length(x$data$periods) == 1 || length(periods) == 1)) {
    abort_input(c(
      "The plot {.val flows} needs two or more {.arg periods}.",
      i = "The plot {.val shares} shows the sizes of the clusters."
    ))
  }
  zipdlbm_plot(x, type, periods, if (!is.null(horizon)) forecast_zipdlbm(x, horizon))
}

check_applies <- function(x, type, types, arg = rlang::caller_arg(x)) {
  if (!is.null(x) && !type %in% types) {
    abort_input("{.arg {arg}} is for the plot{?s} {.val {types}}, not for {.val {type}}.")
  }
}

# `ahead` is NULL or a forecast, as forecast_zipdlbm() gives.
zipdlbm_plot <- function(fit, type, periods = NULL, ahead = NULL) {
  switch(type,
    matrix = plot_zipdlbm_matrix(fit, periods),
    blocks = plot_zipdlbm_blocks(fit),
    shares = plot_zipdlbm_shares(fit, ahead),
    sparsity = plot_zipdlbm_sparsity(fit, ahead),
    flows = plot_zipdlbm_flows(fit, periods),
    trace = plot_zipdlbm_trace(fit$trace),
    search = plot_search(fit$search, criterion = zipdlbm_criterion(fit)),
    check = plot_fit_check(zipdlbm_frequencies(fit))
  )
}

# Each side's labels and totals in the periods to show, with NA for a name that has no count.
shown_members <- function(fit, periods, n, among = seq_along(fit$data$periods)) {
  sides <- c(rows = "rows", cols = "cols")
  totals <- lapply(sides, zipdlbm_totals, fit = fit)
  filled <- intersect(which(colSums(totals$rows) > 0), among)
  shown <- intersect(choose_periods(periods, fit$data, n, filled), filled)
  if (length(shown) == 0) {
    abort_input(c(
      "There are no counts to show in these {.arg periods}.",
      i = "Periods with counts include {.val {utils::head(fit$data$periods[filled], 3)}}."
    ))
  }
  totals <- lapply(totals, function(total) total[, shown, drop = FALSE])
  labels <- lapply(sides, function(side) {
    replace(zipdlbm_labels(fit, side)[, shown, drop = FALSE], totals[[side]] == 0, NA)
  })
  list(periods = shown, labels = labels, totals = totals)
}

plot_zipdlbm_matrix <- function(fit, periods) {
  shown <- shown_members(fit, periods, 4, among = unique(fit$data$period))
  data <- fit$data
  panels <- lapply(seq_along(shown$periods), function(k) {
    inside <- which(data$period == shown$periods[k])
    reordered_panel(
      list(row = data$row[inside], col = data$col[inside], value = data$count[inside]),
      shown$labels$rows[, k], shown$labels$cols[, k], shown$totals$rows[, k], shown$totals$cols[, k]
    )
  })
  if (length(data$periods) > 1) names(panels) <- paste("Period", data$periods[shown$periods])
  values <- unlist(lapply(panels, function(panel) panel$pixels$value), use.names = FALSE)
  title <- function(column, default) {
    paste0(if (names_a_column(column)) column else default, ", by cluster")
  }
  plot_reordered(
    panels, scale_counts("Mean count", stats::median(values[which(values > 0)]) / 2),
    x = title(data$source[["col"]], "Columns"), y = title(data$source[["row"]], "Rows")
  )
}

plot_zipdlbm_blocks <- function(fit) {
  ticks <- lapply(c("rows", "cols"), cluster_captions, fit = fit)
  if (!fit$model$degree_corrected) {
    return(plot_blocks(structure(fit$intensity, dimnames = ticks)))
  }
  blocks <- block_volumes(fit)
  thin <- pmax(blocks$volume, blocks$at_random) < 5
  affinity <- replace(blocks$affinity, thin, NA)
  plot_blocks(structure(affinity, dimnames = ticks), "Affinity", "ratio") +
    ggplot2::labs(
      subtitle = "Counts relative to what the volumes of the two clusters explain",
      caption = if (any(thin)) "Grey: too few counts to tell."
    )
}

# Each cluster's number, after its leading member if the names are more than numbers.
cluster_captions <- function(side, fit) {
  n_clusters <- nrow(fit[[side]]$posterior)
  if (all(grepl("^[0-9]+$", side_names(fit, side)))) {
    return(seq_len(n_clusters))
  }
  clusters <- summarise_clusters(zipdlbm_labels(fit, side), zipdlbm_totals(fit, side), n_clusters)
  leader <- vapply(clusters$leading, function(names) shorten(c(names, "")[1], 22), "")
  trimws(sprintf("%s (%d)", leader, clusters$cluster))
}

plot_zipdlbm_trace <- function(trace) {
  plot_trace(trace, group = "stage") + ggplot2::labs(subtitle = if (any(trace$stage == "ode")) {
    "Smooth curves have less freedom than free shares, so their bound is lower."
  })
}

plot_zipdlbm_shares <- function(fit, ahead) {
  periods <- fit$data$periods
  fitted_shares <- function(side) {
    sizes <- cluster_mass(side, 0)
    sizes / rowSums(sizes)
  }
  table <- tidy_shares(
    rbind(fit$rows$shares, ahead$rows), rbind(fit$cols$shares, ahead$cols),
    c(periods, ahead$periods)
  )
  points <- if (max(dim(fit$intensity)) * length(periods) <= 300) {
    tidy_shares(fitted_shares(fit$rows), fitted_shares(fit$cols), periods)
  }
  lopsided <- any(tapply(table$share, table$side, function(x) stats::median(x) < max(x) / 10))
  plot_with_forecast(
    fit, ahead,
    table = table, value = "share", points = points, trans = if (lopsided) "sqrt" else "identity",
    y = paste0("Share of the names", if (lopsided) " (square-root scale)")
  ) +
    ggplot2::expand_limits(y = 0)
}

plot_zipdlbm_sparsity <- function(fit, ahead) {
  periods <- fit$data$periods
  filled <- fit[["nonzeros"]] %||% if (has_all_cells(fit)) {
    tabulate(fit$data$period[!is.na(fit$data$count)], length(periods))
  }
  zeros <- if (!is.null(filled)) tidy_sparsity(1 - filled / period_cells(fit)$observed, periods)
  if (length(periods) == 1 && is.null(ahead)) {
    return(plot_zeros(fit$sparsity, zeros$sparsity))
  }
  plot_with_forecast(
    fit, ahead,
    table = tidy_sparsity(c(fit$sparsity, ahead$sparsity), c(periods, ahead$periods)),
    value = "sparsity", y = "Share of the cells", points = zeros
  ) +
    ggplot2::labs(subtitle = paste0(
      "Line: excess zeros in the model.", if (!is.null(zeros)) " Dots: all zeros in the data."
    ))
}

# The sparsity of a single period. `all` may be NULL.
plot_zeros <- function(excess, all) {
  share <- c(`Excess zeros in the model` = unname(excess), `All zeros in the data` = all)
  ggplot2::ggplot(data.frame(kind = names(share), share), ggplot2::aes(.data$share, .data$kind)) +
    ggplot2::geom_col(fill = ink_colour, width = 0.6) +
    ggplot2::scale_x_continuous(labels = label_percents, limits = 0:1) +
    ggplot2::labs(x = "Share of the cells", y = NULL) +
    theme_latentblocks()
}

plot_with_forecast <- function(fit, ahead, ...) {
  plot_series(
    ...,
    periods = c(fit$data$periods, ahead$periods), time = c(fit$data$time, ahead$time),
    forecast_from = if (!is.null(ahead)) utils::tail(fit$data$periods, 1)
  )
}

plot_zipdlbm_flows <- function(fit, periods) {
  plot_flows(shown_members(fit, periods, 6)$labels)
}
