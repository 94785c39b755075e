#' Dynamics: splines, neural ODEs and LSTMs
#'
#' @description
#' The argument `dynamics` of [zipdlbm()], [stream_zipdlbm()] and [cocluster()] says how a fit
#' follows the sizes of its clusters over time. It decides how smooth their curves are, and how
#' `predict(fit, horizon = h)` forecasts them. It changes the clusters themselves very little, and
#' it plays no part in how [counts are forecast][latentblocks-forecasts].
#'
#' ```r
#' fit <- zipdlbm(counts, dynamics = "spline")
#' plot(fit, "shares", horizon = 6)
#' predict(fit, horizon = 6)
#' ```
#'
#' The choice applies to three *series*. Two are the *shares* of the row clusters and of the column
#' clusters, which are the parts of the rows or columns that each cluster holds. The third is the
#' *sparsity*, the probability of a zero that the clusters do not explain.
#'
#' @section Which to choose:
#' | `dynamics` | In the fitted periods | The forecast |
#' |---|---|---|
#' | `"free"` | Each period's own estimate | None |
#' | `"spline"` | A smooth curve | The latest trend, levelling off |
#' | `"ode"` | Nearly the same curve | The trend, or a learnt pattern |
#'
#' Use `"free"` if you only want the clusters. It is the default of [cocluster()]. A stream with
#' `"free"` does give a forecast, which repeats its latest estimate.
#'
#' Use `"spline"` for smooth curves and a plain forecast.
#'
#' Use `"ode"` if the shares have a season or a cycle, or if one series leads another. It trains
#' neural networks, which can learn such patterns, and it needs the LibTorch library. It is the
#' default of [zipdlbm()] and [stream_zipdlbm()].
#'
#' @section The season:
#' By default the season follows the calendar. It is 24 hours, 7 days, 52 weeks, 12 months or 4
#' quarters, according to the periods of your data. Periods that are years, numbers or plain labels
#' have no season. The argument `season` sets another length, in periods, and `season = 1` means
#' that there is none.
#'
#' @section Without LibTorch:
#' Only the training of the networks needs LibTorch, and it is loaded when the first one is trained.
#' It must be present when you install latentblocks. Any of these will do:
#' * Debian's package `libtorch-dev`;
#' * conda-forge's `libtorch`, in the active environment;
#' * Python's package `torch`;
#' * a download of LibTorch, in a folder that the environment variable `LIBTORCH_HOME` names.
#'
#' Rtools cannot link LibTorch, so it is not available on Windows.
#'
#' Without LibTorch, a call whose default is `"ode"` uses the spline instead, and says so in a
#' message. If you ask for `dynamics = "ode"` yourself, you get an error of class
#' `latentblocks_error_libtorch`.
#'
#' A stored fit that has networks still prints, plots and forecasts. A stored stream still takes new
#' data. Its LSTMs carry on with the weights that they have, and learn again once LibTorch is
#' available. The spline follows any series that has no LSTM yet.
#'
#' The R package torch brings its own copy of LibTorch, and two copies cannot share a process. If
#' torch has loaded its copy first, latentblocks does without. If you want to load torch later in
#' the session, set `options(latentblocks.libtorch = FALSE)` first, which stops latentblocks from
#' loading its own.
#'
#' @section The spline:
#' The logit of each cluster's share is fitted by a binomial smoothing spline. The spline's
#' stiffness is the one that maximises the marginal likelihood, so you do not have to choose it. The
#' forecast carries on the spline's latest step, and damps it by as much as past steps have failed
#' to last.
#'
#' In a stream, the spline covers the window of periods that are still revised, and the 12 periods
#' with counts before it.
#'
#' @section The neural ODEs of a batch fit:
#' A *neural ODE* is an ordinary differential equation in which a small neural network gives the
#' rate of change. In [zipdlbm()] and [cocluster()], each series has two. Both are trained on the
#' paper's objective, which is the part of the fit's lower bound that depends on the shares.
#'
#' **The first ODE gives the fitted shares.** It takes the time as an input, because an ODE in one
#' variable could otherwise only rise or only fall. It starts on the spline, and its training stops
#' when it fits as well as the spline does, because beyond that it would follow noise. So the spline
#' does the smoothing, and the fitted shares of `"ode"` and `"spline"` hardly differ. Where a series
#' jumps further than the ODE can follow, the ODE starts again from a new state, and
#' [summary()][zipdlbm-methods] says so.
#'
#' **The second ODE forecasts.** Its inputs are the state of all three series and the point in the
#' season. It does not see the time, so what it learns also holds for the future. It starts at rest,
#' and is trained with weight decay on stretches of six steps that set out from the spline. It uses
#' the latest 400 periods.
#'
#' This second ODE has to pass a test. It is first trained without the last fifth of the periods,
#' and then forecasts them. It is kept only if its deviance is at least a fifth below those of two
#' plain forecasts, the spline's trend and the last value. The summary names the series for which it
#' was kept. Any other series continues the trend of its first ODE, and so does every series of a
#' fit with fewer than 20 periods.
#'
#' @section The LSTMs of a stream:
#' Until a stream's window is full, the first kind of ODE follows each series. After that an *LSTM*
#' takes over. This is a long short-term memory network, which reads a series one period at a time.
#'
#' The LSTM forecasts how far the log of each share will lie from its moving average. That average
#' gives half its weight to the latest period. If you turn off the training with
#' `stream_control(lstm_steps = 0)`, the forecast for the next period is just the moving average.
#'
#' The LSTM keeps its weights from one period to the next, and takes a few training steps in each.
#' It is trained on the paper's objective, over the window and the 12 periods with counts before it.
#'
#' Once 28 periods have had counts, the LSTM also gets four hints, and learns how far to trust each:
#' * a slow-moving mean of the share;
#' * a fast-moving mean of the share;
#' * how far the share usually lies from its mean at that point in the season;
#' * a ridge regression on the latest state of all three series.
#'
#' The hints rest on the latest eight seasons or 60 periods, whichever is longer. A forecast many
#' periods ahead fades into the slow mean and the seasonal pattern.
#'
#' @seealso "Departures from the paper" in [zipdlbm()] and in [stream_zipdlbm()] says how these
#'   methods differ from the published ones.
#' @examples
#' # Three clusters whose shares go round in a cycle of 16 periods
#' set.seed(1)
#' angle <- outer(2 * pi * (1:48) / 16, 2 * pi * (0:2) / 3, "+")
#' cycle <- proportions(exp(0.8 * sin(angle)), 1)
#' sim <- simulate_zipdlbm("steady", 150, 60, row_shares = cycle, sparsity = 0.2)
#'
#' # The networks continue the cycle, whereas the spline levels off.
#' fit <- zipdlbm(sim$data, c(3, 2))
#' plot(fit, "shares", horizon = 16)
#' plot(update(fit, dynamics = "spline"), "shares", horizon = 16)
#' @name latentblocks-dynamics
NULL

# The argument `dynamics`, whose default lists the `choices`. A single period trains no network.
check_dynamics <- function(dynamics, choices, n_periods = Inf) {
  chosen <- check_choice(dynamics, choices)
  if (n_periods > 1) settle_dynamics(chosen, insists = length(dynamics) == 1) else chosen
}

usable_dynamics <- function(dynamics) {
  if (dynamics == "ode" && !is.null(libtorch_fault())) "spline" else dynamics
}

# As usable_dynamics(), with a message if it changes them, or an error if the user `insists`.
settle_dynamics <- function(dynamics, insists = FALSE) {
  fault <- if (dynamics == "ode") libtorch_fault()
  if (is.null(fault)) {
    return(dynamics)
  }
  if (insists) {
    abort_latentblocks(c(
      "{.code dynamics = \"ode\"} needs LibTorch, but {fault[['cause']]}.",
      i = "{fault[['cure']]}", i = "Or use {.code dynamics = \"spline\"}, which needs nothing more."
    ), "libtorch")
  }
  inform_latentblocks(c(
    "Using the spline, since the neural networks need LibTorch and {fault[['cause']]}.",
    i = "{fault[['cure']]}", i = "Ask for {.code dynamics = \"spline\"} to do without this message."
  ), "libtorch")
  "spline"
}
