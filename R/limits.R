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
  in_use <- tryCatch(ps::ps_memory_info(ps::ps_handle())[["rss"]], error = function(error) 0)
  system <- tryCatch(spare_memory(ps::ps_system_memory(), in_use), error = function(error) Inf)
  max(0, min(system, cgroup_memory() - in_use))
}

# `memory` is the system's report, and `in_use` what this process holds. Only macOS reports wired
# memory. It keeps few pages free, and makes room by dropping or compressing active ones, so its own
# measure of pressure counts those as available too.
spare_memory <- function(memory, in_use) {
  memory$avail + if (is.null(memory[["wired"]])) 0 else max(0, memory$active - in_use)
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
