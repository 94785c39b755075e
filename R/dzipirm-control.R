#' Options of dzipirm()
#'
#' The defaults learn the hyperparameters, so that nobody has to guess them. The paper fixes them
#' all at 1: `dzipirm_control(alpha = 1, kappa = 1, gamma = 1, intensity_prior = c(1, 1),
#' zero_prior = c(1, 1))`.
#'
#' @param ... Must be empty, so that every option needs its full name.
#' @param alpha,kappa,gamma Each is a number to hold fixed, or `NULL` to learn it under an
#'   exponential prior with mean 5, 50 and 1 respectively. `alpha` (\eqn{\alpha_0}) pulls each
#'   period's transitions toward the overall cluster weights, `kappa` makes nodes stay where they
#'   are, and `gamma` (at most 100) favours more clusters. The two sides of a bipartite network
#'   learn their own.
#' @param intensity_prior Two numbers: the shape \eqn{a} and the rate \eqn{b} of the gamma prior of
#'   each intensity. `NULL` is an exponential prior whose mean is that of the non-zero counts.
#' @param zero_prior Two numbers \eqn{c} and \eqn{d}: the beta prior of the probability \eqn{w} that
#'   a cell is Poisson, and not an excess zero. `NULL` is `c(1, 1)`, except that
#'   `zero_rate = "block"` then learns them: \eqn{c + d - 2} is exponential with mean 20, and
#'   \eqn{c - 1} is a uniform share of it. Values below 1 would let empty blocks cost nothing, and
#'   small clusters multiply.
#' @param warmup A whole number: how many of each chain's iterations to discard. `NULL` is half.
#' @param draws A whole number: how many draws of all memberships and blocks each chain keeps,
#'   evenly spaced after the warm-up. `NULL` is 100, or as few as 10 where 100 would need more than
#'   100 MB. The traces keep every iteration.
#' @param split_merge A whole number: how many splits and merges are proposed in each iteration.
#' @param estimate A string: how the draws become one partition. `"binder"` is the partition closest
#'   to the posterior similarity. `"coarse"` minimises the mean variation of information, with
#'   parting what a draw joins three times as costly as the reverse, and so keeps only the divisions
#'   that three draws in four make. `"auto"` is `"binder"`, unless the chains are in different modes
#'   (R-hat of the log-likelihood above 1.5).
#' @param threads A whole number of threads. Each runs one chain at a time, and the result does not
#'   depend on how many there are.
#' @param verbose `TRUE` shows a progress bar.
#' @return An object of class `dzipirm_control`, for the `control` argument of [dzipirm()].
#' @examples
#' dzipirm_control(kappa = 10, warmup = 200)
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
