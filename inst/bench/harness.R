# What every benchmark suite uses. A suite is a file of bench_case() calls; run.R sources it.

library(latentblocks)

bench_state <- new.env()

# Defines a case. `method` says how it is measured, and is printed with it. `code` calls record().
bench_case <- function(name, method, code) {
  wanted <- length(bench_state$only) == 0 || name %in% bench_state$only
  if (!wanted) {
    return(invisible())
  }
  bench_state$figures <- NULL
  writeLines(c(paste("==", name), strwrap(gsub("\\s+", " ", method), 100)))
  tryCatch(
    {
      eval(substitute(code), new.env(parent = globalenv()))
      bench_state$save(data.frame(case = name, bench_state$figures))
    },
    bench_skipped = function(condition) cat("Skipped:", conditionMessage(condition), "\n")
  )
}

# Records one figure. Give the target as `at_most` or `at_least`, or as text in `target` with `met`.
# A target is only printed, with MISSED if the figure misses it. The figure alone is stored.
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
  figure <- data.frame(what = what, measured = show(value))
  cat(what, ": ", figure$measured, if (nzchar(target)) paste0(" (", target, ")"),
    if (isFALSE(met)) " MISSED", "\n",
    sep = ""
  )
  bench_state$figures <- rbind(bench_state$figures, figure)
}

skip_case <- function(reason) rlang::abort(reason, class = "bench_skipped")

# The path of a real data file. The case is skipped without it.
data_file <- function(...) {
  path <- file.path(Sys.getenv("LATENTBLOCKS_DATA"), ...)
  if (!file.exists(path)) skip_case("set LATENTBLOCKS_DATA to the folder of real data")
  normalizePath(path)
}

seconds <- function(code) {
  system.time(code)[["elapsed"]]
}

# Calls `fun(...)` in a new R process. Gives its `value`, its `seconds`, and the peak resident
# `megabytes` above the process just after it has loaded latentblocks and LibTorch, arguments
# included. Linux only.
measure <- function(fun, ...) {
  environment(fun) <- globalenv()
  file <- tempfile()
  on.exit(unlink(file))
  saveRDS(list(fun = fun, arguments = list(...)), file, compress = FALSE)
  callr::r(function(file) {
    library(latentblocks)
    asNamespace("latentblocks")$libtorch_fault()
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

# The cost of a large fit and of a tenth of it, each from measure(), with a target in `seconds`.
record_scaling <- function(whole, tenth, seconds) {
  record("Time", whole$seconds, "s", at_most = seconds)
  record("Memory", whole$megabytes / 1000, "GB", 2, at_most = 3)
  record("Time over the tenth's", whole$seconds / tenth$seconds, digits = 3, at_most = 12)
  record("Memory over the tenth's", whole$megabytes / tenth$megabytes, digits = 2, at_most = 12)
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

retail_counts <- function() {
  file <- data_file("online-retail", "purchases.csv.gz")
  read_counts(file, "customer", "product", "time", period = "month")
}

# Sets a random part of all cells to NA. Gives the `rest`, and the hidden `cells` with their counts:
# all the positive ones, and 200,000 of the zeros. `score()` turns their log densities into that of
# 1,000 hidden cells.
hold_out <- function(x, part) {
  size <- as.numeric(dim(x))
  hidden <- sample(prod(size), part * prod(size))
  at <- arrayInd(hidden, size)
  seen <- as.data.frame(x)
  index <- sapply(seen[c("row", "col", "period")], as.integer)
  found <- match(hidden, (index - 1) %*% cumprod(c(1, size[1:2])) + 1)
  cells <- data.frame(
    row = factor(at[, 1], seq_len(size[1]), levels(seen$row)),
    col = factor(at[, 2], seq_len(size[2]), levels(seen$col)),
    period = ordered(at[, 3], seq_len(size[3]), levels(seen$period)),
    count = NA_real_
  )
  rest <- rbind(seen[-stats::na.omit(found), names(cells)], cells)
  cells$count <- ifelse(is.na(found), 0, seen$count[found])
  zeros <- which(cells$count == 0)
  cells <- cells[c(utils::head(zeros, 2e5), which(cells$count > 0)), ]
  weight <- ifelse(cells$count == 0, length(zeros) / sum(cells$count == 0), 1)
  list(
    rest = as_counts(rest, "row", "col", "period", "count"), cells = cells,
    score = function(log_density) 1000 * stats::weighted.mean(log_density, weight)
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

# The speed of a sweep on London, beside two bare sparse products. `...` are switches of zipdlbm().
record_sweep <- function(...) {
  london <- london_counts()
  set.seed(1)
  start <- list(rows = sample(10, 791, TRUE), cols = sample(10, 791, TRUE))
  sweeps <- function(n) {
    control <- zipdlbm_control(max_iterations = n, tolerance = 0, threads = 1)
    time <- seconds(fit <- suppressWarnings(
      zipdlbm(london, dynamics = "free", control = control, start = start, ...)
    ))
    stopifnot(nrow(fit$search) == 1)
    c(nrow(tidy(fit, "trace")), time)
  }
  extra <- sweeps(110) - sweeps(10)
  periods <- apply(as.array(london), 3, Matrix::Matrix, sparse = TRUE, simplify = FALSE)
  dense <- matrix(runif(7910), 791)
  floor <- seconds(for (k in 1:100) {
    for (period in periods) list(period %*% dense, Matrix::crossprod(period, dense))
  })
  millions <- sum(vapply(periods, Matrix::nnzero, 0)) / 1e6
  record("The sweep", millions * extra[1] / extra[2], "million non-zeros a second")
  record("The two bare products", millions * 100 / floor, "million non-zeros a second")
}
