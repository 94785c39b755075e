# Runs the benchmarks on the installed package, and rewrites docs/benchmarks.md. From the top of
# the source tree:
#
#   Rscript inst/bench/run.R                    every suite
#   Rscript inst/bench/run.R SUITE [CASE...]    one suite, or some of its cases
#   Rscript inst/bench/run.R page               only the page, from the stored figures

source("inst/bench/harness.R")

suites <- c(
  cocluster = "cocluster()", networks = "cocluster() on networks", zipdlbm = "zipdlbm()",
  switches = "Degree correction, persistence and overdispersion",
  dynamics = "Dynamics and forecasts", stream = "stream_zipdlbm()",
  safety = "Safety signals", dzipirm = "dzipirm()", mnar = "lbm_mnar()",
  reading = "Files and databases", jobs = "Workers and interrupts",
  peers = "Beside other packages"
)

figures_file <- function(suite) file.path("docs", "figures", paste0(suite, ".csv"))

read_figures <- function(suite) {
  file <- figures_file(suite)
  if (file.exists(file)) utils::read.csv(file, colClasses = "character", encoding = "UTF-8")
}

hardware <- function() {
  model <- grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)
  sprintf(
    "%s, %d cores, %.0f GB; %s; R %s", sub(".*: ", "", model[1]), length(model),
    ps::ps_system_memory()$total / 2^30, utils::osVersion, getRversion()
  )
}

# Replaces the stored figures of one case, and keeps the cases in their order.
save_case <- function(suite, figures) {
  figures$hardware <- hardware()
  old <- read_figures(suite)
  all <- rbind(old[old$case != figures$case[1], ], figures)
  all <- all[order(match(all$case, c(old$case, figures$case))), ]
  dir.create(dirname(figures_file(suite)), recursive = TRUE, showWarnings = FALSE)
  utils::write.csv(all, figures_file(suite), row.names = FALSE, fileEncoding = "UTF-8")
}

case_section <- function(figures) {
  met <- ifelse(is.na(figures$met), "", ifelse(figures$met == "TRUE", "yes", "**no**"))
  c(
    paste0("### `", figures$case[1], "`"), "",
    strwrap(figures$method[1], 110), "",
    "| Figure | Measured | Target | Met |", "|---|---|---|---|",
    paste("|", figures$what, "|", figures$measured, "|", figures$target, "|", met, "|"), ""
  )
}

write_page <- function() {
  figures <- Filter(Negate(is.null), sapply(names(suites), read_figures, simplify = FALSE))
  sections <- Map(function(suite, rows) {
    cases <- split(rows, factor(rows$case, unique(rows$case)))
    c(sprintf("## %s (`%s`)", suites[[suite]], suite), "", unlist(lapply(cases, case_section)))
  }, names(figures), figures)
  writeLines(c(
    "# Benchmarks", "",
    "`Rscript inst/bench/run.R` measures every figure on the installed package and writes this",
    "page; `Rscript inst/bench/run.R SUITE CASE` measures one case again. Real data are found",
    "through `LATENTBLOCKS_DATA` ([data.md](data.md)). Times are wall-clock, with default settings",
    "unless stated. Memory is the peak resident size above R with the package and LibTorch loaded.",
    "With `LATENTBLOCKS_INSTALL_PEERS=true` the run also installs the packages that it compares",
    "with, in a library of their own that `LATENTBLOCKS_PEERS` may name. `cocluster()` is also",
    "compared with Debian's `python3-graph-tool`, if that is installed, and with the first",
    "release, which the run builds into the library that `LATENTBLOCKS_RELEASE` may name.", "",
    paste0("Hardware: ", unique(unlist(lapply(figures, `[[`, "hardware"))), "."), "",
    utils::head(unlist(sections), -1)
  ), "docs/benchmarks.md")
}

arguments <- commandArgs(TRUE)
chosen <- if (length(arguments) == 0) names(suites) else setdiff(arguments[1], "page")
if (!all(chosen %in% names(suites))) stop("The suites are ", toString(names(suites)), ".")
bench_state$only <- arguments[-1]
for (suite in chosen) {
  bench_state$save <- function(figures) save_case(suite, figures)
  source(file.path("inst", "bench", paste0(suite, ".R")))
}
write_page()
