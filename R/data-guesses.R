# Telling the user what was guessed about their data, and what came of it.

# `guess` and `cure` are cli templates.
inform_guess <- function(guess, cure = NULL, envir = parent.frame()) {
  inform_latentblocks(c(guess, i = cure), "layout", envir = envir)
}

guess_classes <- paste0("latentblocks_message_", c("layout", "dates", "totals", "sheet", "split"))

# Evaluates `read`, which converts `x` as `source` asks, and says what it gave if that rests on a
# guess. For files, it is a guess also to choose the labels or the length of a period.
with_reading_shown <- function(x, source, read) {
  guessed <- FALSE
  data <- withCallingHandlers(read, latentblocks_message = function(message) {
    guessed <<- guessed || inherits(message, guess_classes)
  })
  found <- data$source
  if (inherits(x, "latentblocks_files")) {
    guessed <- guessed || length(x$paths) > 1 || is.null(source$row) && found$form == "wide" ||
      found$form == "wide_periods" || is.null(source$period) && !is.null(found$period)
  }
  if (guessed) {
    inform_latentblocks(c(
      "Read {describe_extent(data)}.",
      i = if (found$form %in% c("long", "wide", "wide_periods")) "{describe_roles(found)}."
    ), "reading")
  }
  data
}

describe_extent <- function(x) {
  shape <- paste(count_of(dim(x)[1:2], c("row", "column")), collapse = " x ")
  if (!is_counts(x)) {
    return(paste0(shape, ", with ", count_of(observed_cells(x), "observed cell")))
  }
  if (x$source$time_kind != "none") {
    ends <- paste(shorten(unique(x$periods[c(1, length(x$periods))])), collapse = " to ")
    shape <- sprintf("%s x %s (%s)", shape, count_of(length(x$periods), period_noun(x)), ends)
  }
  paste0(shape, ", with a total of ", format_number(sum(x$count, na.rm = TRUE)))
}

describe_roles <- function(source) {
  from <- function(names, otherwise = NULL) {
    if (is.null(names)) otherwise else preview_labels(dQuote(names, FALSE), 50)
  }
  roles <- c(
    Rows = from(source$row, "the lines"), columns = from(source$col, "the headings"),
    periods = from(source[["time"]], if (source$form == "wide_periods") "the headings"),
    values = from(
      source[["count"]] %||% source[["value"]],
      if (source$form == "long") "one for each line" else "the cells"
    )
  )
  paste(names(roles), sub("^\"\"$", "the first column", roles), sep = ": ", collapse = "; ")
}

# Calls `read()`, and gives its `data` or its `error`, and the `messages` that it held back.
try_reading <- function(read) {
  reading <- new.env()
  keep <- function(condition) {
    reading$messages <- c(reading$messages, list(condition))
    invokeRestart("muffleMessage")
  }
  tryCatch(
    reading$data <- withCallingHandlers(read(), latentblocks_message = keep),
    latentblocks_error_input = function(error) reading$error <- error
  )
  as.list(reading)
}

show_messages <- function(reading) {
  for (held in reading$messages) rlang::inform(conditionMessage(held), class(held)[1:2])
}
