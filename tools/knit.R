# Knits vignettes/NAME.Rmd.orig into vignettes/NAME.Rmd, with figures in vignettes/figures, so that
# building and checking the package needs neither the real data nor long fits.
#
#   LATENTBLOCKS_DATA=/path/to/data Rscript tools/knit.R [NAME ...]
#
# With no NAME it knits them all. It uses the installed latentblocks. A chunk that fails stops the
# run, and leaves that vignette and its figures as they were.

knit_vignette <- function(name, folder) {
  scratch <- tempfile("knit")
  dir.create(scratch)
  file.copy(file.path(folder, paste0(name, ".Rmd.orig")), scratch)
  old <- setwd(scratch)
  on.exit(setwd(old))
  knitr::opts_chunk$restore()
  knitr::opts_chunk$set(
    collapse = TRUE, comment = "#>", error = FALSE, fig.path = paste0("figures/", name, "-"),
    fig.width = 7, fig.height = 4.2, dpi = 90, fig.cap = ""
  )
  options(width = 90, cli.num_colors = 1, cli.unicode = FALSE)
  page <- paste0(name, ".Rmd")
  knitr::knit(paste0(page, ".orig"), page, quiet = TRUE, envir = new.env(parent = globalenv()))

  figures <- list.files("figures", full.names = TRUE)
  target <- file.path(folder, "figures")
  dir.create(target, showWarnings = FALSE)
  unlink(Sys.glob(file.path(target, paste0(name, "-*"))))
  stopifnot(file.copy(figures, target), file.copy(page, folder, overwrite = TRUE))
  message(sprintf("%s: %d figures, %.0f KB", page, length(figures), sum(file.size(figures)) / 1e3))
}

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- normalizePath(file.path(dirname(script), "..", "vignettes"))
stem <- function(files) sub("\\.Rmd(\\.orig)?$", "", basename(files))
known <- stem(list.files(folder, "\\.Rmd\\.orig$"))
wanted <- stem(commandArgs(trailingOnly = TRUE))
unknown <- setdiff(wanted, known)
if (length(unknown) > 0) {
  stop("No vignette named ", toString(unknown), ". There are: ", toString(known), call. = FALSE)
}
for (name in if (length(wanted) > 0) wanted else known) knit_vignette(name, folder)
