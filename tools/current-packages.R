# Brings the packages that DESCRIPTION names up to CRAN's current versions, in R's own library.
# With the argument "conda" it only prints what to take from conda-forge.

fields <- read.dcf("DESCRIPTION", c("Imports", "LinkingTo", "Suggests"))
wanted <- unique(trimws(sub("[(].*", "", unlist(strsplit(fields, ",")))))
wanted <- setdiff(wanted, rownames(utils::installed.packages(priority = "base")))
wanted <- c(wanted, "RPostgres") # the other driver of PostgreSQL, which Debian 12 lacks
if (identical(commandArgs(TRUE), "conda")) {
  drivers <- startsWith(wanted, "RPostgre") # which are built here, from CRAN
  writeLines(c(paste0("r-", tolower(wanted[!drivers])), "libpq", "pkg-config"))
  quit()
}

if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1, local.only = TRUE)
current <- utils::available.packages()[wanted, "Version"]
is_behind <- function(name) {
  !nzchar(system.file(package = name)) || utils::packageVersion(name) < current[[name]]
}
behind <- Filter(is_behind, wanted)
if (length(behind) > 0) utils::install.packages(behind, lib = .Library)
behind <- Filter(is_behind, wanted)
if (length(behind) > 0) stop("Could not install the current ", toString(behind), ".")
writeLines(toString(c(R.version.string, paste(wanted, current))))
