# Speed-up with threads and with workers, and the delay of Ctrl-C.

# Each job is a call that takes `threads`, with four searches or chains to share out.
spread_jobs <- function() {
  set.seed(1)
  counts <- simulate_zipdlbm(n_rows = 800, n_cols = 800, n_periods = 30)$data
  network <- simulate_dzipirm()$data
  votes <- simulate_lbm_mnar(600, 600)$data
  list(
    zipdlbm = function(threads) {
      zipdlbm(counts, dynamics = "free", control = zipdlbm_control(searches = 4, threads = threads))
    },
    dzipirm = function(threads) {
      dzipirm(network, iterations = 5000, control = dzipirm_control(threads = threads))
    },
    lbm_mnar = function(threads) {
      lbm_mnar(votes, control = lbm_mnar_control(searches = 4, threads = threads))
    }
  )
}

timed_fit <- function(job, threads) {
  set.seed(1)
  time <- seconds(fit <- suppressWarnings(job(threads)))
  list(seconds = time, result = list(coef(fit), row_clusters(fit), col_clusters(fit)))
}

bench_case("workers", "Four searches or chains on simulated data, on one thread, on two threads, and
  on two multisession workers of one thread each. The workers have loaded the package before the
  clock starts; sending them the data is timed. Each fit is timed once.", {
  jobs <- spread_jobs()
  alone <- lapply(jobs, timed_fit, threads = 1)
  threaded <- lapply(jobs, timed_fit, threads = 2)
  start_up <- seconds({
    future::plan(future::multisession, workers = 2)
    future::value(lapply(1:2, function(k) future::future(NULL, packages = "latentblocks")))
  })
  spread <- lapply(jobs, timed_fit, threads = 1)
  future::plan(future::sequential)

  record("Starting two workers, once for a session", start_up, "s", digits = 2)
  for (model in names(jobs)) {
    time <- alone[[model]]$seconds
    record(paste0("`", model, "()` on one thread"), time, "s", digits = 2)
    record("Its speed-up on two threads", time / threaded[[model]]$seconds, "times")
    record("Its speed-up on two workers", time / spread[[model]]$seconds, "times")
  }
  results <- function(fits) lapply(fits, `[[`, "result")
  same <- identical(results(threaded), results(alone)) && identical(results(spread), results(alone))
  record("The results are identical", if (same) "yes" else "no", target = "yes", met = same)
})

# Leaves in the session large data, and `fits`: calls that take far longer than they are given.
set_up_long_fits <- function() {
  library(latentblocks)
  set.seed(1)
  draw <- function(n, size) sample.int(n, size, TRUE, prob = seq_len(n)^-0.5)
  events <- data.frame(row = draw(20000, 4e6), col = draw(5000, 4e6), time = draw(12, 4e6))
  counts <- as_counts(events, "row", "col", "time")
  votes <- simulate_lbm_mnar(2000, 2000)$data
  small <- simulate_zipdlbm(n_rows = 100, n_cols = 100)$data
  wide <- zipdlbm_control(hidden = c(1024, 1024), searches = 1, starts = 1, swaps = 0)
  assign("fits", envir = globalenv(), list(
    "`zipdlbm()`" = function() zipdlbm(counts),
    "`zipdlbm()` with every switch" = function() {
      zipdlbm(counts, degree_corrected = TRUE, persistent = TRUE, family = "negbin")
    },
    "`zipdlbm()` training wide networks" = function() zipdlbm(small, c(3, 2), control = wide),
    "`stream_zipdlbm()`" = function() stream_zipdlbm(counts),
    "`dzipirm()`" = function() dzipirm(counts, "bipartite"),
    "`lbm_mnar()`" = function() lbm_mnar(votes)
  ))
  names(globalenv()$fits)
}

# Seconds from the signal to the end of the call, or NA if the fit ended first.
interrupt_delay <- function(session, fit, after) {
  session$call(function(fit) {
    stopped <- tryCatch(is.null(globalenv()$fits[[fit]]()), interrupt = function(condition) TRUE)
    if (stopped) as.numeric(Sys.time()) else NA
  }, list(fit))
  finished <- session$poll_process(1000 * after) == "ready"
  sent <- as.numeric(Sys.time())
  if (!finished) session$interrupt()
  session$poll_process(-1)
  reply <- session$read()
  if (!is.null(reply$error)) stop(reply$error)
  reply$result - sent
}

bench_case("interrupts", "SIGINT is sent to another R process 0.3, 1, 2 and 4 seconds into a fit,
  and the figure is the longest wait until the call has ended. The counts are 4 million events in
  20,000 x 5,000 x 12 cells, and the binary matrix is 2,000 x 2,000. The wide networks have two
  layers of 1,024 units, the widest allowed.", {
  session <- callr::r_session$new(wait_timeout = 60000)
  for (fit in session$run(set_up_long_fits)) {
    delays <- vapply(c(0.3, 1, 2, 4), interrupt_delay, 0, session = session, fit = fit)
    record(fit, max(delays), "s", digits = 2, at_most = 1)
  }
  session$close()
})
