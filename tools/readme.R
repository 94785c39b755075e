# Runs every code block of the README, from the top of a tree in which it may leave files. The R
# blocks share one session, and a warning in one is an error. The README's picture is drawn again
# into the file that is named, if any.
#
#   Rscript tools/readme.R [man/figures/README-fit.png]

source("tools/readme-blocks.R")
options(warn = 2)
grDevices::pdf(NULL)
session <- new.env()
picture <- commandArgs(TRUE)

for (block in code_blocks("README.md")) {
  if (block$language == "r") {
    code <- parse(text = block$code)
    last <- source(exprs = code, local = session, echo = TRUE, max.deparse.length = Inf)$value
    if (length(picture) > 0) save_plot(last, picture)
    picture <- NULL
  } else if (block$language == "sh") {
    # tools/test is what runs this.
    code <- grep("^tools/test\\b", block$code, invert = TRUE, value = TRUE)
    if (system2("bash", "-ex", input = code) != 0) stop("A shell block of the README failed.")
  } else {
    stop("The README has a block of '", block$language, "', which cannot be run.")
  }
}
