# Count laws. C++ holds each one, and R only names them: a law is list(family, parameters).

count_families <- function() {
  names(cpp_count_laws())
}

# Its `title`, and whether its `clusters_overlap`.
about_family <- function(family) {
  cpp_count_laws()[[family]]
}

poisson_law <- list(family = "poisson", parameters = numeric())

# The negative binomial, or its limit.
law_with_dispersion <- function(dispersion) {
  if (is.finite(dispersion)) {
    list(family = "negbin", parameters = c(dispersion = dispersion))
  } else {
    poisson_law
  }
}
