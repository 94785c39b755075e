# Dates that are written as numbers. See data-dates.R for what moments are.

# Moments from numbers, which are told apart by their size; NULL if most are in no known range.
number_moments <- function(x, tz = NULL, date_order = NULL) {
  middle <- stats::median(x, na.rm = TRUE)
  within <- function(low, high) isTRUE(middle >= low && middle < high)
  whole <- all(is_whole(x) | is.na(x))
  digits <- if (whole) digit_moments(x, middle, date_order)
  if (!is.null(digits)) {
    return(digits)
  }
  if (within(10000, 73051)) { # spreadsheets count days from 30 December 1899
    clock <- round((x - 25569) * seconds_in_day)
    precision <- if (whole) "day" else "hour"
    return(list(clock = clock, precision = precision, reading = "a spreadsheet's serial dates"))
  }
  if (within(1e8, 1e10) || within(1e11, 1e13) || within(1e14, 1e16) || within(1e17, 1e19)) {
    per_second <- 1000^((log10(middle) - 8) %/% 3)
    instants <- .POSIXct(x / per_second, tz %||% "UTC")
    list(clock = wall_clock(instants), precision = "hour", reading = "Unix times")
  }
}

# Moments from whole numbers that spell a date, like 202403, 25032024 or 202403251405; or NULL.
digit_moments <- function(x, middle, date_order) {
  size <- nchar(format_label(floor(middle)))
  year <- middle %/% 10^(size - 4)
  if (size %in% c(4, 6) && year %in% 1500:2499) {
    return(parse_moments(format_label(x)))
  }
  spelt <- function(text) {
    moments <- parse_moments(text, date_order)
    if (mean(is.na(moments$clock)) < 0.5) moments
  }
  year_first <- if (size == 8 && year %in% 1500:2499) {
    spelt(format_label(x))
  } else if (size %in% c(10, 12, 14) && year %in% 1900:2099) {
    spelt(paste0(format_label(x), if (size == 10) "00"))
  }
  year_last <- size %in% 7:8 && all((x %% 1e4) %in% c(1900:2099, NA))
  year_first %||% if (year_last) spelt(sub("(..)(..)", "\\1/\\2/", sprintf("%08.0f", x)))
}

# Numbers are dates if `period` says so, or if they came as text under a heading such as "date".
dated_numbers <- function(numbers, from_text, name, source) {
  asked <- is.character(source$period)
  headed <- from_text && is.null(source$period) && is.null(source$time_kind) &&
    grepl("dat[eua]|fecha|day|week|month|stamp", label_key(name)) &&
    isTRUE(min(Inf, numbers, na.rm = TRUE) >= 20000)
  moments <- if (asked || headed) number_moments(numbers, source$tz, source$date_order)
  if (asked && (is.null(moments) || too_coarse(moments, source$period))) {
    abort_input(c(
      "{.arg period} is {.val {source$period}}, but {.field {name}} holds plain numbers such as
       {.val {numbers[1]}}.",
      i = "Leave {.arg period} out to make each number a period, or give the width of a period as a
           number, such as {.code period = 3600} for hours of a time in seconds."
    ))
  }
  if (!is.null(moments$reading)) {
    day <- moments$clock[1] %/% seconds_in_day # nolint: object_usage_linter.
    inform_latentblocks(
      "Read {.field {name}} as {moments$reading}: {format_label(numbers[1])} is
       {period_labels(day, 'day')}.", "dates"
    )
  }
  moments
}
