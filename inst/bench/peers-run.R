# Installing, running and scoring the packages that peers.R compares.

peer_names <- c("blockmodels", "greed", "blockcluster", "dynsbm")

peer_library <- Sys.getenv(
  "LATENTBLOCKS_PEERS", file.path(tools::R_user_dir("latentblocks", "cache"), "peers")
)
peer_paths <- c(.libPaths(), peer_library)

has_package <- function(name) nzchar(system.file(package = name, lib.loc = peer_paths))

# The version of a peer, after installing it if that is asked for; or why it is absent.
peer_status <- function(name) {
  if (!has_package(name)) {
    if (!isTRUE(as.logical(Sys.getenv("LATENTBLOCKS_INSTALL_PEERS")))) {
      return("not installed; set LATENTBLOCKS_INSTALL_PEERS=true")
    }
    repos <- sub("@CRAN@", "https://cloud.r-project.org", getOption("repos"), fixed = TRUE)
    if (!name %in% rownames(utils::available.packages(repos = repos))) {
      return(paste("would not install: CRAN does not offer it for R", getRversion()))
    }
    dir.create(peer_library, recursive = TRUE, showWarnings = FALSE)
    withr::with_libpaths(peer_paths, utils::install.packages(name, peer_library, repos))
    if (!has_package(name)) {
      return("would not install: it or a dependency failed to build")
    }
  }
  format(utils::packageVersion(name, peer_paths))
}

# Runs in a new R process. A first fit of a `tiny` data set loads the package's code, so that
# loading counts for nobody. Each result is saved as it comes, in case the process is stopped.
time_fits <- function(fit, tiny, sets, clusters, file) {
  megabytes <- function(field) {
    line <- grep(field, readLines("/proc/self/status"), value = TRUE)
    as.numeric(gsub("[^0-9]", "", line)) * 1024 / 1e6
  }
  options(latentblocks.threads = 1)
  quietly <- function(x, clusters) suppressWarnings(suppressMessages(fit(x, clusters)))
  set.seed(1)
  quietly(tiny, c(2, 2))
  gc()
  cat("5", file = "/proc/self/clear_refs") # forgets the peak so far
  bare <- megabytes("^VmRSS")
  runs <- list()
  for (x in sets) {
    set.seed(length(runs) + 1)
    file.create(paste0(file, ".started"))
    seconds <- system.time(found <- quietly(x, clusters))[["elapsed"]]
    runs <- c(runs, list(c(found, seconds = seconds, megabytes = megabytes("^VmHWM") - bare)))
    saveRDS(runs, file)
  }
}

# The `runs` of `fit` on each of `sets`, on one core; or the reason that it `stopped`, with
# `capped` set if a fit went on for more than `cap` seconds.
run_capped <- function(fit, tiny, sets, clusters, cap) {
  environment(fit) <- globalenv()
  file <- tempfile()
  started <- paste0(file, ".started")
  on.exit(unlink(c(file, started)))
  process <- callr::r_bg(
    time_fits, list(fit, tiny, sets, clusters, file), peer_paths,
    stdout = NULL, stderr = NULL,
    env = c(callr::rcmd_safe_env(), OMP_NUM_THREADS = "1", OPENBLAS_NUM_THREADS = "1")
  )
  on.exit(process$kill(), add = TRUE)
  while (process$is_alive()) {
    process$wait(250)
    if (isTRUE(difftime(Sys.time(), file.mtime(started), units = "secs") > cap)) {
      return(list(stopped = sprintf("stopped after %d s", cap), capped = TRUE))
    }
  }
  tryCatch(
    {
      process$get_result()
      list(runs = readRDS(file))
    },
    error = function(error) {
      list(stopped = paste("failed:", gsub("[|\n]", " ", conditionMessage(error$parent))))
    }
  )
}

# Runs each of `fits` on the `data` of `sets`, and records how they compare. Each is named by its
# package, ours first, and then by any settings that are not the default. `score(found, set)` is
# higher for better clusters.
compare <- function(fits, sets, tiny, clusters, cap, score = mean_ari, score_name = "ARI") {
  package <- sub(",.*", "", names(fits))
  present <- vapply(package, has_package, NA)
  if (!any(present & package %in% peer_names)) {
    skip_case("no peer is installed; set LATENTBLOCKS_INSTALL_PEERS=true")
  }
  results <- do.call(rbind, lapply(names(fits)[present], function(name) {
    result <- run_capped(fits[[name]], tiny, lapply(sets, `[[`, "data"), clusters, cap)
    summarise_runs(name, result, sets, cap, score, score_name)
  }))
  by_default <- !grepl(",", results$name)
  record_lead(results[by_default, ], score_name, targets = TRUE)
  record_lead(results[!by_default, ], score_name, targets = FALSE)
}

# The first of `results` beside the fastest of the others.
record_lead <- function(results, score_name, targets) {
  fastest <- results[1 + which.min(results$seconds[-1]), ]
  if (nrow(fastest) == 0) {
    return(invisible())
  }
  pair <- paste(results$name[1], "against", fastest$name)
  finished <- !is.na(fastest$score)
  record(
    paste0(pair, ": times faster", if (!finished) ", at the least"),
    signif(fastest$seconds / results$seconds[1], 2),
    at_least = if (targets) 10
  )
  if (finished) {
    lead <- round(results$score[1] - fastest$score, 3)
    record(paste0(pair, ": gain in ", score_name), lead, at_least = if (targets) 0)
  }
}

summarise_runs <- function(name, result, sets, cap, score, score_name) {
  if (is.null(result$runs)) {
    record(name, result$stopped)
    return(data.frame(name, seconds = if (isTRUE(result$capped)) cap else NA, score = NA))
  }
  each <- function(field) vapply(result$runs, `[[`, 0, field)
  scores <- unlist(Map(score, result$runs, sets))
  sizes <- vapply(result$runs, FUN.VALUE = "", function(run) {
    sides <- Filter(Negate(is.null), list(run$rows, run$cols))
    paste(vapply(sides, function(labels) length(unique(c(labels))), 0), collapse = " x ")
  })
  record(name, sprintf(
    "%s s, %.0f MB, %s %s, clusters %s", format(signif(mean(each("seconds")), 3)),
    max(each("megabytes")), score_name, format(round(mean(scores), 3), big.mark = ","),
    toString(sizes)
  ))
  data.frame(name, seconds = mean(each("seconds")), score = mean(scores))
}

# The mean of the rows' and the columns' adjusted Rand index.
mean_ari <- function(found, set) {
  mean(c(pooled_ari(found$rows, set$rows), pooled_ari(found$cols, set$cols)))
}

period_ari <- function(found, set) {
  periods <- seq_len(ncol(set$rows))
  mean(vapply(periods, function(t) pooled_ari(found$rows[, t], set$rows[, t]), 0))
}
