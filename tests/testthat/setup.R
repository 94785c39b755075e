# callr's processes and the children of parallel::mclapply() are both reaped on SIGCHLD, which has
# one handler. Without this, processx keeps the signal to itself, so later forks are never reaped,
# and R ends with "unable to terminate some child processes". It is read when processx is loaded.
withr::local_envvar(PROCESSX_NOTIFY_OLD_SIGCHLD = "true", .local_envir = testthat::teardown_env())
