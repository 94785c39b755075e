# Every error has the classes latentblocks_error_<kind> and latentblocks_error, and every warning
# the like. Messages are cli templates, so users' text goes in as `{.val {x}}`, never by pasting.

abort_latentblocks <- function(message, kind, ..., call = NULL, envir = parent.frame()) {
  class <- c(paste0("latentblocks_error_", kind), "latentblocks_error")
  cli::cli_abort(message, class = class, ..., call = call, .envir = envir)
}

# For a bad argument or bad data: name the argument and the cause, then the cure as an "i" line.
abort_input <- function(message, ..., call = NULL, envir = parent.frame()) {
  abort_latentblocks(message, "input", ..., call = call, envir = envir)
}

# Each `kind` needs a heading of that name in R/troubleshooting.R.
warn_latentblocks <- function(message, kind, ..., envir = parent.frame()) {
  class <- c(paste0("latentblocks_warning_", kind), "latentblocks_warning")
  pointer <- sprintf("See ?\"latentblocks-troubleshooting\", under \"%s\".", kind)
  cli::cli_warn(c(message, i = pointer), class = class, ..., .envir = envir)
}

inform_latentblocks <- function(message, kind, ..., envir = parent.frame()) {
  class <- c(paste0("latentblocks_message_", kind), "latentblocks_message")
  cli::cli_inform(message, class = class, ..., .envir = envir)
}

# Text that a template shows as it is.
cli_literal <- function(text) {
  gsub("([{}])", "\\1\\1", text)
}

# Evaluates a call into C++, and turns its exceptions into errors of our own classes.
with_engine_errors <- function(expr) {
  tryCatch(expr, `C++Error` = function(error) {
    if (inherits(error, c("std::bad_alloc", "std::length_error"))) {
      abort_latentblocks(
        c("The fit ran out of memory.", i = "Use fewer periods, clusters or threads."), "limit"
      )
    }
    cause <- conditionMessage(error) # nolint: object_usage_linter.
    if (inherits(error, "latentblocks::DamagedFit")) {
      abort_latentblocks(c(
        "This fit is damaged: {cause}.",
        i = "Go back to a saved copy, or fit the model again."
      ), c("damaged", "engine"))
    }
    abort_latentblocks("The fit failed: {cause}", "engine")
  })
}
