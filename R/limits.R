# Refusing a job at once, when it is past a stated limit or the memory at hand.

# `what` names the quantity, such as "rows x periods"; `cure` says what to do.
check_limit <- function(size, limit, what, cure) {
  if (size > limit) {
    abort_latentblocks(c(
      "Too many {what}: {format_number(size)}, where the limit is {format_number(limit)}.",
      i = "{cure}"
    ), "limit")
  }
}

# Bytes that this process can still have, or Inf if the system does not say.
available_memory <- function() {
  allowed <- getOption("latentblocks.memory")
  if (!is.null(allowed)) {
    return(check_number(allowed, min = 0, arg = "options(latentblocks.memory)"))
  }
  system <- tryCatch(ps::ps_system_memory()$avail, error = function(error) Inf)
  in_use <- tryCatch(ps::ps_memory_info(ps::ps_handle())[["rss"]], error = function(error) 0)
  max(0, min(system, job_memory_limit() - in_use))
}

# The limit that a container or a cluster's scheduler puts on this process's control group.
job_memory_limit <- function() {
  read <- function(file) if (file.access(file, 4) == 0) readLines(file, warn = FALSE)
  groups <- c("", sub("^[^:]*:[^:]*:", "", read("/proc/self/cgroup")))
  files <- c(
    paste0("/sys/fs/cgroup", groups, "/memory.max"),
    paste0("/sys/fs/cgroup/memory", groups, "/memory.limit_in_bytes")
  )
  limits <- unlist(lapply(unique(files), read))
  min(Inf, as.numeric(grep("^[0-9]+$", limits, value = TRUE)))
}

check_memory <- function(bytes, cure) {
  small <- bytes < 5e7 && is.null(getOption("latentblocks.memory"))
  available <- if (small) Inf else available_memory()
  if (bytes > available) {
    abort_latentblocks(c(
      "This needs about {format_bytes(bytes)} of memory, and {format_bytes(available)} is free.",
      i = "{cure}",
      i = "To overrule the estimate of what is free, set {.code options(latentblocks.memory)}."
    ), "limit")
  }
}

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}
