# Fits on threads, on worker processes and in forked children.

alone <- seeded_results(threads = 1)

test_that("every model gives one result on one thread and on two", {
  expect_identical(seeded_results(threads = 2), alone)
})

test_that("a multisession plan gives the same results, also after a fit was stopped", {
  skip_on_cran()
  local_plan(future::multisession, workers = 2)
  processes <- unlist(run_test_tasks(4, function(run) Sys.getpid()))
  expect_length(setdiff(processes, Sys.getpid()), 2)

  # Were the workers left with this job, they would not be free for the next.
  withr::local_seed(1)
  expect_error(with_time_limit(1, eval(endless_fit("zipdlbm"))), "time limit")
  with_time_limit(300, expect_identical(seeded_results(threads = 2), alone))
})

test_that("a cluster plan gives the same results, and survives its workers' faults", {
  skip_on_cran()
  cluster <- parallel::makeCluster(2)
  local_plan(future::cluster, workers = cluster)
  withr::defer(for (node in 1:2) try(parallel::stopCluster(cluster[node]), silent = TRUE))
  threads <- unlist(run_test_tasks(2, function(run) run$threads, threads = 1024))
  expect_lte(sum(threads), max(2, parallel::detectCores()))

  expect_error(
    run_test_tasks(2, function(run) rlang::abort("No.", "latentblocks_error_limit")),
    class = "latentblocks_error_limit"
  )
  expect_error(
    run_test_tasks(2, function(run) rlang::interrupt()), "interrupted",
    class = "latentblocks_error_worker"
  )
  expect_identical(seeded_results(threads = 2), alone)
  expect_error(
    run_test_tasks(1, function(run) quit(save = "no")), "failed",
    class = "latentblocks_error_worker"
  )
})

test_that("workers share this machine's cores", {
  cores <- parallel::detectCores()
  for (workers in c(1, 2, 3, 64)) {
    expect_lte(workers * worker_threads(1024, workers, here = TRUE), max(workers, cores))
  }
  expect_identical(worker_threads(1, 1, here = TRUE), 1L)
})

# A process may read its scheduler's variables only once, so each grant gets a process of its own.
test_that("a worker elsewhere takes what was granted", {
  skip_on_cran()
  skip_if_not_installed("callr")
  withr::local_envvar(
    SLURM_CPUS_PER_TASK = NA, SLURM_CPUS_ON_NODE = NA, PBS_NUM_PPN = NA, NCPUS = NA, NSLOTS = NA,
    LSB_DJOB_NUMPROC = NA
  )
  threads <- function(wanted, quota) {
    callr::r(function(wanted, quota) {
      utils::assignInNamespace("cpu_quota", function() quota, asNamespace("latentblocks"))
      vapply(wanted, asNamespace("latentblocks")$worker_threads, 0L, workers = 50, here = FALSE)
    }, list(wanted, quota))
  }
  expect_identical(threads(8, quota = Inf), 1L)
  withr::local_envvar(SLURM_CPUS_PER_TASK = 6)
  expect_identical(threads(c(8, 4), quota = Inf), c(6L, 4L))
  expect_identical(threads(8, quota = 3), 3L)
})

test_that("the steps of workers add up, and a worker gives up when its caller does", {
  job <- list(folder = withr::local_tempdir())
  expect_equal(workers_steps(job), 0)
  reports <- list(worker_progress(job, 1:2), worker_progress(job, 3:4))
  reports[[1]](5)
  reports[[2]](7)
  reports[[1]](6)
  expect_equal(workers_steps(job), 13)
  file.create(stop_file(job))
  expect_error(reports[[1]](8), class = "latentblocks_error_stopped")
  unlink(job$folder, recursive = TRUE)
  expect_error(reports[[2]](8), class = "latentblocks_error_stopped")
})

test_that("fits in forked children follow threaded fits in the parent", {
  skip_on_os("windows")
  skip_on_cran()
  for (model in all_models) {
    seeded_result(model, threads = 2)
    children <- parallel::mclapply(1:2, seeded_result, model = model, mc.cores = 2)
    expect_identical(children, unname(alone[c(model, model)]), info = model)
  }
  skip_if_not(future::supportsMulticore())
  local_plan(future::multicore, workers = 2)
  expect_identical(seeded_results(threads = 2), alone)
})
