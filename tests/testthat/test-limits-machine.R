# What the machine allows, read from mock files and reports.

# A file system in which the process is in the `groups`, and /sys/fs/cgroup holds the files named.
mock_cgroups <- function(groups, ..., frame = parent.frame()) {
  root <- withr::local_tempdir(.local_envir = frame)
  contents <- list(groups, ...)
  paths <- file.path(root, c("proc/self/cgroup", file.path("sys/fs/cgroup", names(list(...)))))
  for (k in seq_along(paths)) {
    dir.create(dirname(paths[k]), showWarnings = FALSE, recursive = TRUE)
    writeLines(contents[[k]], paths[k])
  }
  root
}

test_that("the tightest CPU quota of a group and its ancestors counts, in version 2", {
  cores <- function(own, parent) {
    cgroup_cores(mock_cgroups(
      "0::/jobs/job 1",
      "jobs/job 1/cpu.max" = own, "jobs/cpu.max" = parent, "others/cpu.max" = "1000 100000"
    ))
  }
  expect_identical(cores("max 100000", "max 100000"), Inf)
  expect_identical(cores("400000 100000", "max 100000"), 4)
  expect_identical(cores("max 100000", "150000 50000"), 3)
  expect_identical(cores("800000 100000", "250000 100000"), 3)
  expect_identical(cores("20000 100000", "800000 100000"), 1)
  expect_identical(cores("", "nonsense"), Inf)
  expect_identical(cgroup_cores(mock_cgroups("0::/", cpu.max = "200000 100000")), 2)
})

test_that("a CPU quota of version 1 is read from the group of its own controller", {
  cores <- function(own, top) {
    cgroup_cores(mock_cgroups(
      c("3:cpuset:/other", "2:cpu,cpuacct:/job", "0::/"),
      "cpu/job/cpu.cfs_quota_us" = own, "cpu/job/cpu.cfs_period_us" = "100000",
      "cpu/cpu.cfs_quota_us" = top, "cpu/cpu.cfs_period_us" = "50000",
      "cpu/other/cpu.cfs_quota_us" = "1000", "cpu/other/cpu.cfs_period_us" = "100000"
    ))
  }
  expect_identical(cores("-1", "-1"), Inf)
  expect_identical(cores("600000", "-1"), 6)
  expect_identical(cores("600000", "100000"), 2)
})

test_that("a memory limit is read in both versions, also where a container hides its path", {
  root <- mock_cgroups("0::/a/b", "a/b/memory.max" = "max", "a/memory.max" = "8000000000")
  expect_identical(cgroup_memory(root), 8e9)
  root <- mock_cgroups("4:memory:/docker/1f", "memory/memory.limit_in_bytes" = "5000000000")
  expect_identical(cgroup_memory(root), 5e9)
})

test_that("a system without control groups sets no limit", {
  root <- withr::local_tempdir()
  expect_identical(c(cgroup_cores(root), cgroup_memory(root)), c(Inf, Inf))
})

test_that("a fit and its workers keep to the CPU quota", {
  threads <- function(wanted) unlist(run_test_tasks(1, function(run) run$threads, wanted))
  local_replaced("cpu_quota", function() 3)
  expect_equal(c(threads(2), threads(8)), c(2, 3))
  local_replaced("cpu_quota", function() 1)
  expect_equal(threads(8), 1)
  expect_identical(worker_threads(8, 1, here = TRUE), 1L)
})

test_that("on macOS the active memory of other programs is counted as spare", {
  linux <- list(total = 16e9, avail = 3e9, free = 1e8, active = 9e9, inactive = 2.9e9)
  expect_identical(spare_memory(linux, in_use = 1e9), 3e9)
  expect_identical(spare_memory(linux[c("total", "avail", "free")], in_use = 1e9), 3e9)
  expect_identical(spare_memory(c(linux, wired = 2e9), in_use = 1e9), 11e9)
  expect_identical(spare_memory(c(linux, wired = 2e9), in_use = 10e9), 3e9)
})
