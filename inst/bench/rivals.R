# What cocluster.R compares with. None of them is a dependency.

# On (1 + log x) times idf, with rows of unit length. The best of 5 starts, each from k-means on the
# leading k + 1 singular directions.
spherical_kmeans <- function(x, k) {
  unit_rows <- function(m) m / sqrt(Matrix::rowSums(m^2) + 1e-300)
  x@x <- 1 + log(x@x)
  x <- unit_rows(x %*% Matrix::Diagonal(x = log(nrow(x) / pmax(1, diff(x@p)))))
  directions <- unit_rows(RSpectra::svds(x, k + 1, nv = 0)$u)
  runs <- replicate(5, simplify = FALSE, {
    labels <- suppressWarnings(stats::kmeans(directions, k, iter.max = 30))$cluster
    for (iteration in 1:50) {
      centres <- unit_rows(as.matrix(Matrix::fac2sparse(factor(labels)) %*% x))
      cosines <- as.matrix(x %*% t(centres))
      before <- labels
      labels <- max.col(cosines, ties.method = "first")
      if (mean(labels != before) < 1e-3) break
    }
    list(labels = labels, score = sum(cosines[cbind(seq_along(labels), labels)]))
  })
  runs[[which.max(vapply(runs, `[[`, 0, "score"))]]$labels
}

# The `seconds` of graph-tool's nested model, and its `levels`: a column of row labels for each.
nested_model <- function(x, seed) {
  python <- "/usr/bin/python3"
  if (system2(python, c("-c", shQuote("import graph_tool")), stderr = FALSE) != 0) {
    skip_case("install Debian's python3-graph-tool")
  }
  files <- c(withr::local_tempfile(), withr::local_tempfile())
  data.table::fwrite(as.data.frame(Matrix::summary(x)), files[1], sep = " ", col.names = FALSE)
  printed <- system2(
    python, c("inst/bench/nested-model.py", shQuote(files), seed),
    stdout = TRUE, stderr = FALSE
  )
  list(seconds = as.numeric(utils::tail(printed, 1)), levels = utils::read.table(files[2]))
}

# Calls `fun(...)` in a new R process with the first release, which is built from the git history
# into the library that LATENTBLOCKS_RELEASE may name.
with_first_release <- function(fun, ...) {
  library <- Sys.getenv(
    "LATENTBLOCKS_RELEASE", file.path(tools::R_user_dir("latentblocks", "cache"), "12ed359")
  )
  if (!dir.exists(file.path(library, "latentblocks"))) {
    tarball <- withr::local_tempfile(fileext = ".tar.gz")
    archive <- c("archive", "--prefix=latentblocks/", "-o", shQuote(tarball), "12ed359")
    if (system2("git", archive) != 0) skip_case("the git history lacks the first release")
    dir.create(library, recursive = TRUE, showWarnings = FALSE)
    utils::install.packages(tarball, library, repos = NULL, type = "source")
  }
  environment(fun) <- globalenv()
  callr::r(fun, list(...), libpath = c(library, .libPaths()))
}
