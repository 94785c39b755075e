#' Big jobs: threads, workers, memory and interrupts
#'
#' All four models use the machine in the same way. [set.seed()] fixes the result, whatever the
#' threads and the workers.
#'
#' @section Threads:
#' A fit uses two threads, unless `threads` in its control object or `options(latentblocks.threads)`
#' says otherwise. Under the CPU quota of a container or a scheduler (Linux's control groups, of
#' version 1 or 2), it uses no more threads than the quota has cores, rounded up.
#'
#' A fit works inside [parallel::mclapply()], also after the parent has run one. There, and wherever
#' you run many fits side by side yourself, set `threads = 1`.
#'
#' @section Workers:
#' Under a [future::plan()], the independent `searches` of a control object and the `chains` of
#' [dzipirm()] are spread over the workers, with no change to the call. A stream stays in your
#' process, since each period needs the one before. Workers beyond the number of searches or chains
#' stay idle, so raise that number to use them. Each worker needs latentblocks installed, and gets
#' its own copy of the data.
#'
#' Workers on your machine share its cores, or its quota: each runs at most cores / workers threads.
#' A worker on another machine runs as many threads as Slurm, PBS, SGE or LSF granted it, up to
#' `threads` and to its quota, and one if there is no scheduler. On a single machine, threads are
#' quicker to start than workers.
#'
#' @section Limits and memory:
#' Each model's page states its size limits. A job that is past one, or that would need more memory
#' than is free, is refused before it starts, with an error of class `latentblocks_error_limit`.
#' What is free is read from the system and from the limit of a container or a scheduler. On macOS
#' it includes the memory that the system can win back by compressing other programs.
#' `options(latentblocks.memory = bytes)` overrules it. The estimate is for one process, so allow as
#' much again for each worker on your machine.
#'
#' @section Interrupts:
#' Ctrl-C and [setTimeLimit()] stop a fit, on its threads and on the workers of your machine. A
#' worker on another machine finishes the searches or chains that it was given.
#'
#' @examples
#' set.seed(1)
#' counts <- simulate_zipdlbm(n_rows = 60, n_cols = 60, n_periods = 4)$data
#' \donttest{
#' future::plan(future::multisession, workers = 2)
#' zipdlbm(counts, control = zipdlbm_control(searches = 4))
#' future::plan(future::sequential)
#' }
#' @name latentblocks-jobs
NULL

draw_seed <- function() {
  sample.int(.Machine$integer.max, 1)
}

# Threads beyond a CPU quota would only wait for each other.
within_quota <- function(threads) {
  as.integer(min(threads, cpu_quota()))
}

# Calls `fun(run, ...)` in this process, where `run` is the list that the C++ run_job() takes.
# `label` and `total` (the steps in all, if known) are for the progress bar.
run_alone <- function(fun, ..., control, label, total = NA, seed = draw_seed()) {
  progress <- if (control$verbose) progress_reporter(label, total)
  run <- list(threads = within_quota(control$threads), seed = seed, progress = progress)
  with_engine_errors(fun(run, ...))
}

# As run_alone(), on one thread and with no progress bar. It takes no random number from R.
run_quietly <- function(fun, ...) {
  run_alone(fun, ..., control = list(threads = 1L, verbose = FALSE), seed = 0L)
}

# Runs tasks 1 to `n`, here or on the workers of the user's plan, and returns their results in
# order. `fun(run, tasks, ...)` must be a function of this package that returns one result for each
# task number that it is given, and the result of a task must depend only on `run$seed` and on its
# number.
run_tasks <- function(n, fun, ..., control, label, total = NA, seed = draw_seed()) {
  force(seed)
  workers <- min(n, future_workers())
  if (workers == 0) {
    return(run_alone(
      fun, seq_len(n), ...,
      control = control, label = label, total = total, seed = seed
    ))
  }
  job <- list(fun = fun, arguments = list(...), seed = seed, threads = control$threads)
  shares <- unname(split(seq_len(n), sort(rep_len(seq_len(workers), n))))
  progress <- if (control$verbose) progress_reporter(label, total)
  unlist(run_on_workers(job, shares, progress), recursive = FALSE)
}

# A function that shows the steps done, on a bar that lasts as long as the call of `frame`.
progress_reporter <- function(label, total, frame = parent.frame()) {
  bar <- cli::cli_progress_bar(label, total = total, auto_terminate = FALSE, .envir = frame)
  function(steps) cli::cli_progress_update(set = min(steps, total, na.rm = TRUE), id = bar)
}
