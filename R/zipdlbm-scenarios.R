#' Simulate counts from a dynamic latent block model
#'
#' @description
#' `simulate_zipdlbm()` makes up counts whose true clusters you know. Use it to try out [zipdlbm()]
#' and [stream_zipdlbm()], or to test how well they recover a pattern. Choose a scenario, and
#' override any of its settings.
#'
#' ```r
#' truth <- simulate_zipdlbm("persistent", n_rows = 200)
#' fit <- zipdlbm(truth$data, persistent = TRUE)
#' table(row_clusters(fit), truth$row_clusters)
#' ```
#'
#' The default scenario is the main experiment of Marchello, Corneli and Bouveyron (2024). "The
#' model" in [zipdlbm()] explains the terms that are used here.
#'
#' @section Scenarios:
#' | `scenario` | Rows x columns x periods | What it has |
#' |---|---|---|
#' | `"smooth"` | 600 x 400 x 50 | Drifting shares |
#' | `"constant"` | 600 x 400 x 50 | A fixed sparsity |
#' | `"transient"` | 600 x 400 x 50 | A cluster that comes and goes |
#' | `"overdispersed"` | 600 x 400 x 50 | Negative binomial counts |
#' | `"persistent"` | 150 x 100 x 30 | Members that seldom move |
#' | `"uneven"` | 300 x 200 x 20 | Busy and quiet members |
#' | `"shifts"` | 350 x 300 x 150 | Sudden changes |
#' | `"steady"` | 350 x 300 x 150 | Noise, but no change |
#'
#' Every scenario but `"uneven"` has three row clusters and two column clusters, with the
#' intensities `rbind(c(6, 4), c(1, 2), c(7, 3))`.
#'
#' * In `"smooth"`, the shares of the clusters drift, and the sparsity rises from 0.80 to 0.91.
#' * The next three each change one thing in `"smooth"`. `"constant"` holds the sparsity at 0.8.
#'   `"transient"` empties row cluster 2 in the first and the last fifth of the periods.
#'   `"overdispersed"` has a dispersion of 1.
#' * `"persistent"` has equal shares, a sparsity of 0.85 and a persistence of 0.9.
#' * `"uneven"` has three clusters on each side, with an intensity of 2 on the diagonal and 0.5
#'   elsewhere. It has equal shares, a sparsity of 0.5, a persistence of 0.9 and `effect_sd = 1`.
#' * In `"shifts"`, the row shares, the column shares and the sparsity are noisy, and each jumps to
#'   a new level three times. `"steady"` has the same noise without the jumps.
#'
#' If you change `n_periods`, the curves and the jumps are stretched to fit.
#'
#' @section Large simulations:
#' Time and memory grow in proportion to the number of non-zero cells, and to (rows + columns) x
#' periods. The zeros cost nothing, so you can simulate very large tables if they are sparse.
#'
#' @param scenario A string that names the scenario. Every other argument that is left as `NULL`
#'   takes its value from it.
#' @param n_rows,n_cols,n_periods Whole numbers that give the size of the data. If you give shares
#'   or a sparsity for each period, `n_periods` follows them by default.
#' @param intensity A numeric matrix that gives the mean count of each block, before any cells are
#'   set to zero. It has a row for each row cluster and a column for each column cluster. If that
#'   changes the number of clusters on a side, that side gets equal shares by default.
#' @param row_shares,col_shares Numeric vectors that give the probabilities with which the clusters
#'   are drawn. To vary them over time, give a matrix with a row for each period. They are scaled to
#'   add up to 1.
#' @param sparsity A number that gives the probability that a cell is set to zero, or a vector with
#'   one for each period.
#' @param dispersion A number that gives the `size` of the negative binomial distribution. The
#'   smaller it is, the more the counts vary. `Inf` gives Poisson counts.
#' @param persistence A number that gives the probability that a row or column keeps its cluster
#'   from one period to the next, instead of drawing one afresh. Give two numbers to set the rows
#'   and the columns apart.
#' @param effect_sd A number that says how much rows and columns differ in how busy they are. Each
#'   multiplies its means by a fixed log-normal effect with mean 1, and this is the standard
#'   deviation of that effect's logarithm.
#' @return A list that holds the data and the truth behind them.
#' * `data` holds the counts, as [as_counts()] gives them. The rows, columns and periods are named
#'   `"1"`, `"2"` and so on.
#' * `row_clusters` and `col_clusters` are integer matrices, with the rows (or columns) down and the
#'   periods across.
#' * `row_shares` and `col_shares` are matrices, with the periods down and the clusters across.
#' * `intensity`, `sparsity`, `dispersion` and `persistence` are the values that were used. There is
#'   a `sparsity` for each period, and a `persistence` for each side.
#' * `row_effects` and `col_effects` have the effect of each row and of each column.
#' * `change_points` is a data frame of the jumps. It gives the first `period` after each jump, and
#'   the `series` that jumped.
#' @examples
#' set.seed(1)
#' truth <- simulate_zipdlbm(n_rows = 100, n_cols = 80, n_periods = 10)
#' truth$data
#' table(truth$row_clusters[, "10"])
#'
#' simulate_zipdlbm("shifts", n_rows = 20, n_cols = 20)$change_points
#' @export
simulate_zipdlbm <- function(scenario = c(
                               "smooth", "constant", "transient", "overdispersed", "persistent",
                               "uneven", "shifts", "steady"
                             ),
                             n_rows = NULL, n_cols = NULL, n_periods = NULL, intensity = NULL,
                             row_shares = NULL, col_shares = NULL, sparsity = NULL,
                             dispersion = NULL, persistence = NULL, effect_sd = NULL) {
  scenario <- check_choice(scenario, eval(formals(simulate_zipdlbm)$scenario))
  size <- scenario_size(scenario)
  if (is.matrix(col_shares)) size[3] <- nrow(col_shares)
  if (is.matrix(row_shares)) size[3] <- nrow(row_shares)
  if (length(sparsity) > 1) size[3] <- length(sparsity)
  size <- c(
    check_whole(n_rows %||% size[1], arg = "n_rows"),
    check_whole(n_cols %||% size[2], arg = "n_cols"),
    check_whole(n_periods %||% size[3], max = 1e6, arg = "n_periods")
  )
  given <- list(
    intensity = intensity, row_shares = row_shares, col_shares = col_shares, sparsity = sparsity,
    dispersion = dispersion, persistence = persistence, effect_sd = effect_sd
  )
  setting <- override_setting(scenario_setting(scenario, size[3]), given, size[3])
  check_simulation_size(setting, size)
  draw_scenario(setting, size)
}

scenario_size <- function(scenario) {
  switch(scenario,
    persistent = c(150, 100, 30),
    uneven = c(300, 200, 20),
    shifts = ,
    steady = c(350, 300, 150),
    c(600, 400, 50)
  )
}

scenario_setting <- function(scenario, n_periods) {
  ramp <- function(from, to) seq(from, to, length.out = n_periods)
  smooth <- list(
    intensity = rbind(c(6, 4), c(1, 2), c(7, 3)),
    row_shares = exp(cbind(log(ramp(.65, .2))^2, log(ramp(.95, .4))^2, log(ramp(.35, .85))^4)),
    col_shares = exp(cbind(ramp(5, 2), ramp(1, 6))),
    sparsity = 0.8 + stats::plogis(ramp(1, 6) - ramp(5, 2)) / 9,
    dispersion = Inf, persistence = 0, effect_sd = 0,
    change_points = data.frame(period = character(), series = character())
  )
  bump <- sinpi(pmin(1, pmax(0, (ramp(0, 1) - 0.2) / 0.6)))^2
  changes <- switch(scenario,
    smooth = list(),
    constant = list(sparsity = 0.8),
    transient = list(row_shares = smooth$row_shares * cbind(1, 2 * bump, 1)),
    overdispersed = list(dispersion = 1),
    persistent = list(
      row_shares = rep(1, 3), col_shares = rep(1, 2), sparsity = 0.85, persistence = 0.9
    ),
    uneven = list(
      intensity = 0.5 + diag(1.5, 3), row_shares = rep(1, 3), col_shares = rep(1, 3),
      sparsity = 0.5, persistence = 0.9, effect_sd = 1
    ),
    shifting_setting(n_periods, jumps = scenario == "shifts")
  )
  replace(smooth, names(changes), changes)
}

# The experiment of the paper on streams: each series is a level plus Gaussian noise.
shifting_setting <- function(n_periods, jumps) {
  after <- list(rows = c(16, 66, 103), cols = c(25, 62, 112), sparsity = c(16, 66, 103))
  regime <- lapply(after, function(last) {
    1 + jumps * findInterval(seq_len(n_periods) - 1, pmax(1, round(last * n_periods / 150)))
  })
  noisy <- function(levels, series, sd) stats::rnorm(n_periods, levels[regime[[series]]], sd)
  first <- noisy(c(0, 0, 0.3, 0.8), "rows", 0.12)
  second <- noisy(c(0.7, 0.2, 0.4, 0.6), "rows", 0.12)
  cols <- noisy(c(0.1, 0.7, 0.3, 0.6), "cols", 0.1)
  starts <- lapply(regime, function(levels) which(diff(levels) != 0) + 1L)
  list(
    row_shares = exp(cbind(first, second, 1 - first - second)),
    col_shares = exp(cbind(cols, 1 - cols)),
    sparsity = stats::plogis(2 * noisy(c(0.35, 0.7, 0.25, 0.6), "sparsity", 0.1) - 1),
    change_points = data.frame(
      period = as.character(unlist(starts)), series = rep(names(starts), lengths(starts))
    )
  )
}

# Puts what the user gave in place of the scenario's own, and checks the whole.
override_setting <- function(setting, given, n_periods) {
  given <- drop_null(given)
  setting[names(given)] <- given
  if (!is.matrix(setting$intensity)) {
    abort_argument("intensity", "a numeric matrix", setting$intensity)
  }
  check_number(as.vector(setting$intensity), min = 0, max = 1e9, n = NULL, arg = "intensity")
  for (side in 1:2) {
    arg <- c("row_shares", "col_shares")[side]
    n_clusters <- dim(setting$intensity)[side]
    if (is.null(given[[arg]]) && ncol(rbind(setting[[arg]])) != n_clusters) {
      setting[[arg]] <- rep(1, n_clusters)
    }
    setting[[arg]] <- check_shares(setting[[arg]], n_clusters, n_periods, arg)
  }
  recycled <- function(arg, n) {
    x <- setting[[arg]]
    rep_len(check_number(x, 0, 1, n = if (length(x) == 1) 1 else n, arg = arg), n)
  }
  setting$sparsity <- recycled("sparsity", n_periods)
  setting$persistence <- recycled("persistence", 2)
  if (!identical(setting$dispersion, Inf)) {
    check_number(setting$dispersion, min = 0, open = TRUE, arg = "dispersion")
  }
  check_number(setting$effect_sd, min = 0, max = 5, arg = "effect_sd")
  replaced <- c(row_shares = "rows", col_shares = "cols", sparsity = "sparsity")[names(given)]
  setting$change_points <- setting$change_points[!setting$change_points$series %in% replaced, ]
  setting
}

check_shares <- function(shares, n_clusters, n_periods, arg) {
  check_number(as.vector(shares), min = 0, n = NULL, arg = arg)
  if (!is.matrix(shares)) shares <- matrix(shares, n_periods, length(shares), byrow = TRUE)
  if (nrow(shares) != n_periods || ncol(shares) != n_clusters || any(rowSums(shares) == 0)) {
    abort_input(c(
      "{.arg {arg}} must give {n_clusters} share{?s}, not all zero, for each of {n_periods}
       period{?s}.",
      i = "The number of clusters is that of {.arg intensity}."
    ))
  }
  unname(shares / rowSums(shares))
}

check_simulation_size <- function(setting, size) {
  chance <- cpp_nonzero_chance(law_with_dispersion(setting$dispersion), setting$intensity)
  filled <- (1 - setting$sparsity) * rowSums(setting$row_shares %*% chance * setting$col_shares)
  nonzeros <- prod(size[1:2]) * filled
  cure <- "Lower `n_rows`, `n_cols` or `n_periods`, or raise `sparsity`."
  check_limit(round(sum(nonzeros)), 2e9, "non-zeros", cure)
  nodes <- sum(as.numeric(size[1:2]))
  check_memory(40 * sum(nonzeros) + 150 * max(nonzeros) + (8 * size[3] + 100) * nodes, cure)
}

draw_scenario <- function(setting, size) {
  labels <- lapply(size, function(n) as.character(seq_len(n)))
  draw_side <- function(side, shares) {
    cluster <- draw_memberships(size[side], shares, setting$persistence[side])
    dimnames(cluster) <- labels[c(side, 3)]
    level <- stats::rlnorm(size[side], -setting$effect_sd^2 / 2, setting$effect_sd)
    effect <- if (setting$effect_sd > 0) array(level, dim(cluster))
    list(cluster = cluster, effect = effect, level = stats::setNames(level, labels[[side]]))
  }
  rows <- draw_side(1, setting$row_shares)
  cols <- draw_side(2, setting$col_shares)
  empty <- new_counts(
    integer(), integer(), integer(), numeric(), labels[[1]], labels[[2]], labels[[3]]
  )
  data <- with_cells(empty, draw_block_counts(
    rows, cols, setting$intensity, setting$sparsity, law_with_dispersion(setting$dispersion)
  ))
  c(
    list(data = data, row_clusters = rows$cluster, col_clusters = cols$cluster),
    setting[c("intensity", "row_shares", "col_shares", "sparsity", "dispersion", "persistence")],
    list(row_effects = rows$level, col_effects = cols$level, change_points = setting$change_points)
  )
}
