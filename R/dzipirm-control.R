#' Options of dzipirm()
#'
#' @description
#' `dzipirm_control()` sets the priors and the sampler of [dzipirm()]. [cocluster()] takes it too,
#' for a network. You will seldom need it, because by default the parameters of the priors are
#' learnt from the data.
#'
#' ```r
#' control <- dzipirm_control(warmup = 200, estimate = "coarse")
#' fit <- dzipirm(counts, control = control)
#' ```
#'
#' "The model" in [dzipirm()] explains the terms and the symbols. The examples show how to use the
#' priors of the paper.
#'
#' @section How nodes move:
#' Three numbers govern the clusters and the moves between them. Unless you fix one, it is learnt
#' under an exponential prior with the mean in this table.
#'
#' | Option | A larger value means | Prior mean |
#' |---|---|---|
#' | `alpha` | Moves follow the overall sizes of the clusters | 5 |
#' | `kappa` | Nodes stay where they are | 50 |
#' | `gamma` | There are more clusters | 1 |
#'
#' The two sides of a bipartite network each learn their own values. With a single period, or with
#' `dynamic = FALSE`, no node can move, so `alpha` and `kappa` are not learnt.
#'
#' @section The prior of the zeros:
#' The probability \eqn{w} that a cell is Poisson, and not an excess zero, has a beta prior with the
#' parameters \eqn{c} and \eqn{d}. By default they are both 1, unless `zero_rate` is `"block"`.
#'
#' Under `zero_rate = "block"` they are learnt by default. The sum \eqn{c + d - 2} has an
#' exponential prior with mean 20, and \eqn{c - 1} is a uniformly distributed part of that sum. This
#' keeps both parameters above 1. With smaller values an empty block would cost nothing, and small
#' clusters would multiply.
#'
#' @section From the draws to one set of clusters:
#' Each draw of the sampler has its own clusters, and `estimate` says how they are summed up.
#' * `"binder"` gives the grouping that is closest to how often each two nodes share a cluster in
#'   the draws.
#' * `"coarse"` keeps only the divisions that about three draws in four make. It minimises the mean
#'   variation of information, a distance between groupings. Parting nodes that a draw joins costs
#'   three times as much as joining nodes that it parts.
#' * `"auto"` uses `"binder"`, unless several chains have settled on different solutions. It uses
#'   `"coarse"` if R-hat, which is near 1 when the chains agree, is above 1.5 for the
#'   log-likelihood.
#'
#' @param ... These dots must be empty, so every option needs its full name.
#' @param alpha,kappa,gamma Numbers at which to fix \eqn{\alpha_0}, \eqn{\kappa} and \eqn{\gamma},
#'   or `NULL` to learn them. `gamma` can be at most 100. See "How nodes move".
#' @param intensity_prior Two numbers that give the shape \eqn{a} and the rate \eqn{b} of the gamma
#'   prior of each block's intensity. `NULL` means an exponential prior whose mean is that of the
#'   non-zero counts.
#' @param zero_prior Two numbers at which to fix \eqn{c} and \eqn{d}, or `NULL` for the default. See
#'   "The prior of the zeros".
#' @param warmup A whole number that says how many iterations to throw away at the start of each
#'   chain. `NULL` means half of them.
#' @param draws A whole number that says how many draws of the clusters and the blocks each chain
#'   keeps. They are evenly spaced after the warm-up. `NULL` means 100, or as few as 10 if 100 would
#'   need more than 100 MB. The traces of the chains keep every iteration in any case.
#' @param split_merge A whole number that says how many splits and merges of clusters are proposed
#'   in each iteration.
#' @param estimate A string that says how the draws become one set of clusters: `"auto"`, `"binder"`
#'   or `"coarse"`. See "From the draws to one set of clusters".
#' @param threads A whole number that says how many threads to use. Each runs one chain at a time.
#'   The result does not depend on their number.
#' @param verbose `TRUE` or `FALSE`. If `TRUE`, a progress bar is shown.
#' @return A list of class `dzipirm_control`, to pass as the `control` argument of [dzipirm()] or
#'   [cocluster()].
#' @examples
#' dzipirm_control(kappa = 10, warmup = 200)
#'
#' # The priors of the paper
#' dzipirm_control(alpha = 1, kappa = 1, gamma = 1, intensity_prior = c(1, 1), zero_prior = c(1, 1))
#' @export
dzipirm_control <- function(..., alpha = NULL, kappa = NULL, gamma = NULL, intensity_prior = NULL,
                            zero_prior = NULL, warmup = NULL, draws = NULL, split_merge = 4,
                            estimate = c("auto", "binder", "coarse"),
                            threads = getOption("latentblocks.threads", 2),
                            verbose = interactive()) {
  check_dots_empty(...)
  new_control(
    "dzipirm_control",
    alpha = if (!is.null(alpha)) check_number(alpha, 1e-6, 1e6),
    kappa = if (!is.null(kappa)) check_number(kappa, 0, 1e6),
    gamma = if (!is.null(gamma)) check_number(gamma, 1e-6, 100),
    intensity_prior = if (!is.null(intensity_prior)) check_intensity_prior(intensity_prior),
    zero_prior = if (!is.null(zero_prior)) check_number(zero_prior, 0.01, 1e6, n = 2),
    warmup = if (!is.null(warmup)) check_whole(warmup, min = 0),
    draws = if (!is.null(draws)) check_whole(draws),
    split_merge = check_whole(split_merge, min = 0, max = 1e4),
    estimate = check_choice(estimate, c("auto", "binder", "coarse")),
    threads = threads, verbose = verbose
  )
}

check_intensity_prior <- function(prior) {
  prior <- check_number(prior, 0, 1e12, open = TRUE, n = 2, arg = "intensity_prior")
  c(
    check_number(prior[1], min = 1e-3, arg = "intensity_prior[1]"),
    check_number(prior[2], min = 1e-12, arg = "intensity_prior[2]")
  )
}

# The priors as the sampler takes them. A parameter that is learnt starts from its `value`.
# Transitions have nothing to learn from unless periods are `linked`. `effects` is NULL, or what
# effect_prior() gave.
dzipirm_priors <- function(control, zero_rate, counts, linked, effects = NULL) {
  parameter <- function(fixed, start, prior_mean, learnable = TRUE) {
    list(value = fixed %||% start, learnt = learnable && is.null(fixed), prior_mean = prior_mean)
  }
  by_block <- zero_rate == "block"
  list(
    zero_rate = zero_rate,
    intensity = control$intensity_prior %||% c(1, 1 / mean(counts, na.rm = TRUE)),
    alpha = parameter(control$alpha, 1, 5, learnable = linked),
    kappa = parameter(control$kappa, 10, 50, learnable = linked),
    gamma = parameter(control$gamma, 1, 1),
    activity = parameter(control$zero_prior, c(1, 1) + by_block, 20, learnable = by_block),
    effect_prior = parameter(NULL, c(shape = 2, power = 0.9), 50, learnable = !is.null(effects)),
    effects = effects[c("n", "lowest", "step")]
  )
}

# `n_labels` is the number of labels in one draw.
dzipirm_schedule <- function(control, iterations, chains, n_labels) {
  warmup <- control$warmup %||% (iterations %/% 2L)
  if (warmup >= iterations) {
    abort_input(c(
      "A {.arg warmup} of {warmup} leaves none of the {iterations} {.arg iterations}.",
      i = "Raise {.arg iterations}, which includes the warm-up."
    ))
  }
  kept <- control$draws %||% max(10, min(100, floor(1e8 / (4 * chains * n_labels))))
  list(
    iterations = iterations, chains = chains, warmup = warmup,
    kept = as.integer(min(kept, iterations - warmup)), split_merge = control$split_merge,
    move_paths = TRUE
  )
}
