# Runs lintr on all R code, from the top of the tree. The knitted vignettes are checked through
# their sources.

files <- c(
  list.files(c("R", "tests", "tools", "inst"), "[.]R$", full.names = TRUE, recursive = TRUE),
  list.files("vignettes", "[.](R|Rmd[.]orig)$", full.names = TRUE)
)
files <- setdiff(files, "R/RcppExports.R")

# The benchmark suites and the scripts take these functions for granted.
source("inst/bench/harness.R")
source("inst/bench/network-data.R")
source("inst/bench/safety-rivals.R")
source("tools/readme-blocks.R")

# lintr knows a generic only in the file that defines it, and so objects to the names of methods.
registered <- parseNamespaceFile(".", ".")$S3methods
methods <- paste(registered[, 1], registered[, 2], sep = ".")
names_a_method <- function(lint) {
  lint$linter == "object_name_linter" && sub(" <- .*", "", lint$line) %in% methods
}

lints <- parallel::mclapply(files, mc.cores = as.integer(Sys.getenv("JOBS", 2)), function(file) {
  vapply(Filter(Negate(names_a_method), lintr::lint(file)), FUN.VALUE = "", function(lint) {
    sprintf("%s:%d: [%s] %s", file, lint$line_number, lint$linter, lint$message)
  })
})
stopifnot(vapply(lints, is.character, NA)) # a process that fails gives its error, or NULL
writeLines(unlist(lints))
n_lints <- length(unlist(lints))

# R lets a later file replace a definition in silence, and testthat does the same with helpers.
shared <- grep("^(R/|tests/testthat/helper)", files, value = TRUE)
definitions <- grep("^[[:alnum:]._]+ <- ", unlist(lapply(shared, readLines)), value = TRUE)
defined <- sub(" <- .*", "", definitions)
for (name in unique(defined[duplicated(defined)])) {
  cat(name, "is defined twice\n")
  n_lints <- n_lints + 1
}

cat(n_lints, "lints in", length(files), "files\n")
quit(status = as.integer(n_lints > 0))
