# What every benchmark suite uses. A suite is a file of bench_case() calls; run.R sources it.

library(latentblocks)

bench_state <- new.env()

# Defines a case. `method` says in a sentence or two how it is measured, and `code` calls record().
bench_case <- function(name, method, code) {
  wanted <- length(bench_state$only) == 0 || name %in% bench_state$only
  if (!wanted) {
    return(invisible())
  }
  bench_state$figures <- NULL
  cat("== ", name, "\n", sep = "")
  tryCatch(
    {
      eval(substitute(code), new.env(parent = globalenv()))
      bench_state$save(data.frame(case = name, method = method, bench_state$figures))
    },
    bench_no_data = function(condition) cat("Skipped:", conditionMessage(condition), "\n")
  )
}

# Records one figure. Give the target as `at_most` or `at_least`, or as text in `target` with `met`.
record <- function(what, value, unit = "", digits = 3, at_most = NULL, at_least = NULL,
                   target = "", met = NA) {
  show <- function(x) {
    if (is.numeric(x)) x <- format(x, digits = digits, big.mark = ",", scientific = FALSE)
    trimws(paste(toString(trimws(x)), unit))
  }
  if (!is.null(at_most)) {
    target <- paste("at most", show(at_most))
    met <- isTRUE(all(value <= at_most))
  }
  if (!is.null(at_least)) {
    target <- paste("at least", show(at_least))
    met <- isTRUE(all(value >= at_least))
  }
  figure <- data.frame(what = what, measured = show(value), target = target, met = met)
  cat(what, ": ", figure$measured, if (nzchar(target)) paste0(" (", target, ")"),
    if (isFALSE(met)) " MISSED", "\n",
    sep = ""
  )
  bench_state$figures <- rbind(bench_state$figures, figure)
}

# The path of a real data file. The case is skipped without it.
data_file <- function(...) {
  path <- file.path(Sys.getenv("LATENTBLOCKS_DATA"), ...)
  if (!file.exists(path)) {
    rlang::abort("set LATENTBLOCKS_DATA to the folder of real data", class = "bench_no_data")
  }
  normalizePath(path)
}

seconds <- function(code) {
  system.time(code)[["elapsed"]]
}

# Calls `fun(...)` in a new R process. Gives its `value`, its `seconds`, and the peak resident
# `megabytes` above the process just after library(latentblocks), arguments included. Linux only.
measure <- function(fun, ...) {
  environment(fun) <- globalenv()
  file <- tempfile()
  on.exit(unlink(file))
  saveRDS(list(fun = fun, arguments = list(...)), file, compress = FALSE)
  callr::r(function(file) {
    library(latentblocks)
    megabytes <- function(field) {
      line <- grep(field, readLines("/proc/self/status"), value = TRUE)
      as.numeric(gsub("[^0-9]", "", line)) * 1024 / 1e6
    }
    bare <- megabytes("^VmRSS")
    job <- readRDS(file)
    seconds <- system.time(value <- do.call(job$fun, job$arguments))[["elapsed"]]
    list(value = value, seconds = seconds, megabytes = megabytes("^VmHWM") - bare)
  }, list(file))
}

# The real count data that several suites use.
london_counts <- function() {
  read_counts(data_file("london-bikes", "trips.csv.gz"), "from", "to", "hour", "trips")
}

vaers_counts <- function() {
  read_counts(
    data_file("vaers", "counts_monthly.csv.gz"), "vaccine_type", "symptom", "month", "count",
    period = "month"
  )
}

# Calls `fun()` after each seed, and binds the named numbers that it gives into a data frame.
over_seeds <- function(seeds, fun) {
  as.data.frame(do.call(rbind, lapply(seeds, function(seed) {
    set.seed(seed)
    fun()
  })))
}

# The adjusted Rand index of two labellings, with all periods stacked.
pooled_ari <- function(a, b) {
  cari(c(a), 1, c(b), 1)
}

pooled_cari <- function(fit, truth) {
  cari(row_clusters(fit), col_clusters(fit), truth$row_clusters, truth$col_clusters)
}
