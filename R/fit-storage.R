# The stored form of a fit: its format, and the steps that bring an older one up to date.

fit_format_version <- 2L

# `model` is the name of the fitting function.
new_fit <- function(fields, model) {
  structure(
    c(list(format_version = fit_format_version), fields),
    class = c(model, "latentblocks_fit")
  )
}

# The fit in today's format. Every public method starts with this, since a stored fit may come from
# any release.
open_fit <- function(fit) {
  version <- if (is.list(fit)) fit[["format_version"]]
  if (!is.numeric(version) || length(version) != 1 || is.na(version)) {
    abort_input(c(
      "This is not a whole fit: it has no {.field format_version}.",
      i = "Pass the object as the fitting function returned it."
    ))
  }
  if (version > fit_format_version) {
    abort_latentblocks(c(
      "This fit has format {version}, and this release reads formats up to {fit_format_version}.",
      i = "It was made by a newer release of latentblocks. Update the package to open it."
    ), "format")
  }
  if (version < 2) fit <- replace(from_format_1(fit), "format_version", 2L)
  fit
}

from_format_1 <- function(fit) {
  UseMethod("from_format_1")
}

#' @export
from_format_1.default <- function(fit) {
  fit
}

#' @export
from_format_1.zipdlbm <- function(fit) {
  sides_from_format_1(fit)
}

#' @export
from_format_1.stream_zipdlbm <- function(fit) {
  with_forecast <- function(part) {
    part$expected <- rename_fields(part$expected, outlook = "cell_forecast")
    part
  }
  fit$history <- lapply(fit$history, sides_from_format_1)
  fit$open <- lapply(fit$open, with_forecast)
  fit$estimates <- with_forecast(rename_fields(fit$estimates, slots = "profiles"))
  fit$estimates$window$state <- sides_from_format_1(fit$estimates$window$state)
  fit
}

sides_from_format_1 <- function(part) {
  for (side in intersect(c("rows", "cols"), names(part))) {
    part[[side]] <- rename_fields(part[[side]], slot = "profile", n_slots = "n_profiles")
  }
  part
}

# Each of `...` is old = "new".
rename_fields <- function(part, ...) {
  new <- c(...)
  found <- names(part) %in% names(new)
  if (any(found)) names(part)[found] <- new[names(part)[found]]
  part
}
