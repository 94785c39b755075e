# The limits that a container or a cluster's scheduler puts on this process, through Linux's control
# groups. Each is Inf if there is none, as on other systems. `root` is the top of the file system.

cgroup_memory <- function(root = "") {
  files <- c(
    file.path(cgroup_folders("", root), "memory.max"),
    file.path(cgroup_folders("memory", root), "memory.limit_in_bytes")
  )
  min(Inf, vapply(files, function(file) read_limits(file)[1], 0), na.rm = TRUE)
}

# A quota is an allowance of time in each period. A part of a core takes a thread to use it.
cgroup_cores <- function(root = "") {
  share <- function(folder, files) {
    times <- unlist(lapply(file.path(folder, files), read_limits))
    times[1] / times[2]
  }
  shares <- c(
    vapply(cgroup_folders("", root), share, 0, "cpu.max"),
    vapply(cgroup_folders("cpu", root), share, 0, c("cpu.cfs_quota_us", "cpu.cfs_period_us"))
  )
  max(1, ceiling(min(Inf, shares, na.rm = TRUE)))
}

# It is read once in a session, since a stream asks at every period.
cpu_quota <- local({
  cores <- NULL
  function() {
    if (is.null(cores)) cores <<- cgroup_cores()
    cores
  }
})

# The folders of this process's group and of its ancestors, whose limits all bind. `controller` is
# "" for version 2, which has a single tree. A container may see its own group as the top folder.
cgroup_folders <- function(controller, root) {
  lines <- read_system_file(file.path(root, "proc/self/cgroup"))
  names <- if (nzchar(controller)) paste0("([^:]*,)?", controller, "(,[^:]*)?") else ""
  start <- paste0("^[0-9]+:", names, ":/")
  steps <- unlist(strsplit(sub(start, "", grep(start, lines, value = TRUE)), "/", fixed = TRUE))
  top <- file.path(root, "sys/fs/cgroup", controller)
  if (length(lines) == 0) character() else Reduce(file.path, steps, top, accumulate = TRUE)
}

# The numbers in a file, with NA for "max" and for -1, which both mean no limit.
read_limits <- function(file) {
  words <- unlist(strsplit(read_system_file(file), " ", fixed = TRUE))
  as.numeric(replace(words, !grepl("^[0-9]+$", words), NA))
}

read_system_file <- function(file) {
  if (file.access(file, 4) == 0) readLines(file, warn = FALSE) else character()
}
