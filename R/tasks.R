# Running C++ tasks, here or on the workers of the user's `future` plan.

draw_seed <- function() {
  sample.int(.Machine$integer.max, 1)
}

# Calls `fun(run, ...)` in this process, where `run` is the list that the C++ run_job() takes.
# `label` and `total` (the steps in all, if known) are for the progress bar.
run_alone <- function(fun, ..., control, label, total = NA, seed = draw_seed()) {
  run <- list(threads = control$threads, seed = seed, progress = NULL)
  if (control$verbose) {
    bar <- cli::cli_progress_bar(label, total = total, auto_terminate = FALSE)
    run$progress <- function(steps) {
      cli::cli_progress_update(set = min(steps, total, na.rm = TRUE), id = bar)
    }
  }
  with_engine_errors(fun(run, ...))
}

# Runs tasks 1 to `n`, and returns their results in order. `fun(run, tasks, ...)` must be a function
# of this package that returns one result for each task number that it is given, and the result of a
# task must depend only on `run$seed` and on its number.
run_tasks <- function(n, fun, ..., control, label, total = NA, seed = draw_seed()) {
  force(seed)
  workers <- min(n, future_workers())
  if (workers == 0) {
    return(run_alone(
      fun, seq_len(n), ...,
      control = control, label = label, total = total, seed = seed
    ))
  }
  # future and its backends may draw random numbers, which must not show in the user's stream.
  state <- globalenv()$.Random.seed
  if (!is.null(state)) on.exit(assign(".Random.seed", state, envir = globalenv()))
  # The data are what the user asked to send, however large.
  old <- options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  on.exit(options(old), add = TRUE)

  shares <- split(seq_len(n), sort(rep_len(seq_len(workers), n)))
  futures <- lapply(shares, function(tasks) {
    job <- list(
      fun = fun, arguments = list(tasks, ...), seed = seed, threads = control$threads,
      workers = workers, host = Sys.info()[["nodename"]]
    )
    future::future(
      quote(run_on_worker(job)),
      substitute = FALSE, envir = baseenv(), seed = NULL,
      globals = list(run_on_worker = run_on_worker, job = job)
    )
  })
  if (control$verbose) cli::cli_progress_step("{label} on {workers} worker{?s}")
  unlist(lapply(unname(futures), future::value), recursive = FALSE)
}

# The number of workers in the plan, or 0 if the plan is to run in this process.
future_workers <- function() {
  no_plan <- !isNamespaceLoaded("future") && is.null(getOption("future.plan")) &&
    !nzchar(Sys.getenv("R_FUTURE_PLAN"))
  if (no_plan || inherits(future::plan("next"), "sequential")) 0 else future::nbrOfWorkers()
}

run_on_worker <- function(job) {
  here <- identical(job$host, Sys.info()[["nodename"]])
  threads <- worker_threads(job$threads, if (here) job$workers else 1, worker_cores(here))
  run <- list(threads = threads, seed = job$seed, progress = NULL)
  with_engine_errors(do.call(job$fun, c(list(run), job$arguments)))
}

# Workers on the user's machine share its cores. One elsewhere has what it was granted.
worker_cores <- function(here) {
  if (here) {
    future::availableCores(methods = c("system", "cgroups.cpuset", "cgroups.cpuquota", "nproc"))
  } else {
    future::availableCores()
  }
}

worker_threads <- function(wanted, workers, cores) {
  as.integer(max(1, min(wanted, cores %/% workers)))
}
