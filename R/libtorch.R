# Loading the LibTorch code, which is a shared object of its own, when a network is first trained.

libtorch <- new.env(parent = emptyenv())

# NULL once the networks can be trained. Otherwise the `cause` and the `cure`.
libtorch_fault <- function() {
  if (!check_flag(getOption("latentblocks.libtorch", TRUE), "options(latentblocks.libtorch)")) {
    return(c(
      cause = "it is switched off", cure = "Set `options(latentblocks.libtorch = TRUE)` to use it."
    ))
  }
  if (!isTRUE(libtorch$tried)) {
    libtorch$fault <- load_libtorch(libtorch_object())
    libtorch$tried <- TRUE
  }
  libtorch[["fault"]]
}

libtorch_object <- function() {
  main <- getNamespaceInfo("latentblocks", "DLLs")[[1]][["path"]]
  file.path(dirname(main), "libtorch", paste0("latentblocks_torch", .Platform$dynlib.ext))
}

load_libtorch <- function(object) {
  if (!file.exists(object)) {
    return(c(cause = "latentblocks was built without it", cure = how_to_get_libtorch()))
  }
  if (has_other_libtorch()) {
    return(c(
      cause = "another copy of it is loaded, and two cannot share a process",
      cure = "Fit in a new R session, before any package that brings LibTorch, such as torch."
    ))
  }
  tryCatch(
    {
      loaded <- dyn.load(object, local = TRUE, now = TRUE)
      cpp_use_backend(getNativeSymbolInfo("latentblocks_backend", loaded)$address)
      NULL
    },
    error = function(error) {
      c(
        cause = paste("it could not be loaded:", gsub("\\s+", " ", conditionMessage(error))),
        cure = how_to_get_libtorch()
      )
    }
  )
}

how_to_get_libtorch <- function() {
  if (.Platform$OS.type == "windows") {
    return("Rtools cannot link LibTorch, so for the neural networks use R under WSL or Linux.")
  }
  paste(
    "For the neural networks, install LibTorch (`libtorch-dev` on Debian, `libtorch` on",
    "conda-forge, or set LIBTORCH_HOME), and then install latentblocks again."
  )
}

# Only Linux lists what a process has loaded. Our own object is there if the package was reloaded.
has_other_libtorch <- function(maps = "/proc/self/maps") {
  if (!file.exists(maps)) {
    return(isNamespaceLoaded("torch"))
  }
  loaded <- basename(readLines(maps, warn = FALSE))
  any(startsWith(loaded, "libc10.")) && !any(startsWith(loaded, "latentblocks_torch."))
}
