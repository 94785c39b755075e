#' Dynamics: splines, neural ODEs and LSTMs
#'
#' The argument `dynamics` of [zipdlbm()], [stream_zipdlbm()] and [cocluster()] says what follows
#' three series over time: the shares of the row clusters, those of the column clusters, and the
#' sparsity. It changes the clusters little. It decides how smooth those series are, and how
#' `predict(fit, horizon = h)` forecasts them. [Forecasts of counts][latentblocks-forecasts] do not
#' depend on it.
#'
#' | `dynamics` | In the fitted periods | Forecast of the series |
#' |---|---|---|
#' | `"free"` | Each period's own estimate | None, or the latest estimate for a stream |
#' | `"spline"` | A smoothing spline | The latest trend, which levels off |
#' | `"ode"` | Close to the spline | Also cycles, seasons, and one series leading another |
#'
#' @section The spline:
#' Each cluster's logit is a binomial smoothing spline, whose stiffness maximises the marginal
#' likelihood. It is no part of the papers. Its forecast carries the latest step on, and damps it by
#' as much as past steps have failed to last. In a stream it covers the window and the 12 periods
#' before it.
#'
#' @section The neural ODEs of a batch fit:
#' Each series has two ODEs. Both are trained in LibTorch on the paper's objective, which is the
#' part of the lower bound that the shares enter.
#'
#' The first gives the fitted shares. It reads the time, because an ODE in one variable without it
#' can only rise or only fall. It starts on the spline, and training stops when it fits as well as
#' the spline does, since it would then follow noise. So the smoothing is the spline's work, and the
#' fitted shares of `"ode"` and `"spline"` hardly differ. Where a series jumps further than the ODE
#' can follow, it starts again from a new state, and [summary()] says how often.
#'
#' The second forecasts. It does not read the time, but the state of all three series and the point
#' of the season, so what it learns holds for the future too. It starts at rest, and is trained on
#' solutions of six steps from the spline, with weight decay. It is first trained without the last
#' fifth of the periods, and is kept only if it forecasts them with a deviance at least a fifth
#' below that of the spline's trend and of the last value. [summary()] names the series for which it
#' was kept. The others continue the trend of their first ODE, as do all with fewer than 20 periods.
#' It reads the latest 400 periods.
#'
#' @section The LSTMs of a stream:
#' While the window fills, the first kind of ODE follows each series. After that an LSTM does. It
#' forecasts how far each log share will lie from its moving average, which gives half its weight to
#' the latest period. Untrained, with `stream_control(lstm_steps = 0)`, its one-step forecast is
#' that moving average. It keeps its weights and takes a few steps each period, on the paper's
#' objective over the window and the 12 periods before it.
#'
#' Once 28 periods have had counts, it also reads four cues, and learns how far to trust each: a
#' slow and a fast mean of the share, the share's usual distance from them at that point of the
#' season, and a ridge regression on the latest state of all three series. They rest on the latest
#' eight seasons, or 60 periods. A forecast of many periods fades into the slow mean and the season.
#'
#' @section The season:
#' It is that of the calendar: 24 hours, 7 days, 52 weeks, 12 months or 4 quarters. Periods that are
#' years, numbers or plain labels have none. The argument `season` sets another length, in periods,
#' and `season = 1` sets none.
#'
#' @section Without LibTorch:
#' Only the training of the networks needs LibTorch, which is loaded when one is first trained. It
#' must be there when latentblocks is installed: Debian's `libtorch-dev`, conda-forge's `libtorch`
#' in the active environment, Python's `torch`, or a download whose folder `LIBTORCH_HOME` names.
#' Rtools cannot link it, so Windows has none.
#'
#' Without it, a call that leaves `dynamics` at its default uses the spline, and says so in a
#' message. `dynamics = "ode"` is an error of class `latentblocks_error_libtorch`. A stored neural
#' fit prints, plots and forecasts as ever. A stored neural stream takes new data: its LSTMs go on
#' with the weights that they have, and learn again wherever LibTorch is back.
#'
#' Two copies of LibTorch cannot share a process, and the package torch brings its own. If that is
#' loaded first, latentblocks does without. To load it later, first set
#' `options(latentblocks.libtorch = FALSE)`, which keeps ours from being loaded.
#'
#' @examples
#' set.seed(1)
#' angle <- outer(2 * pi * (1:48) / 16, 2 * pi * (0:2) / 3, "+")
#' cycle <- proportions(exp(0.8 * sin(angle)), 1)
#' sim <- simulate_zipdlbm("steady", 150, 60, row_shares = cycle, sparsity = 0.2)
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
