# Dates that are written as numbers. See data-dates.R for what moments are.

spreadsheet_origin <- "1899-12-30"

# Numbers are dates if `period` or `origin` says so, if they spell dates such as 20240325, or if
# they came as text under a heading such as "date". Later data are read as the first were.
dated_numbers <- function(numbers, from_text, name, source, table) {
  asked <- is.character(source$period)
  open <- is.null(source$period) && is.null(source$time_kind)
  moments <- if (!is.null(source[["origin"]])) {
    day_moments(numbers, source[["origin"]])
  } else if (asked || open && look_like_dates(numbers, from_text, name)) {
    number_moments(numbers, name, source, table$day_zero)
  }
  if (asked && (is.null(moments) || too_coarse(moments, source$period))) {
    abort_plain_numbers(numbers, name, source$period)
  }
  if (open || !is.null(moments)) mention_number_dates(numbers, name, moments)
  moments
}

mention_number_dates <- function(numbers, name, moments) {
  if (!is.null(moments$reading)) {
    day <- moments$clock[1] %/% seconds_in_day # nolint: object_usage_linter.
    inform_latentblocks(
      "Read {.field {name}} as {moments$reading}: {format_label(numbers[1])} is
       {period_labels(day, 'day')}.", "dates"
    )
  } else if (is.null(moments) && !is.na(unix_unit(numbers))) {
    inform_latentblocks(c(
      "Took each number in {.field {name}} as a period, but they look like Unix times.",
      i = "To read them as such, set {.arg period}, as in {.code period = \"day\"}."
    ), "dates")
  }
}

abort_plain_numbers <- function(numbers, name, period) {
  abort_input(c(
    "{.arg period} is {.val {period}}, but {.field {name}} holds plain numbers such as
     {.val {numbers[1]}}.",
    i = "Leave {.arg period} out to make each number a period, or give the width of a period as a
         number, such as {.code period = 3600} for hours of a time in seconds.",
    i = "If they count days, give the date of day 0 in {.arg origin}."
  ))
}

look_like_dates <- function(x, from_text, name) {
  headed <- from_text && grepl("dat[eua]|fecha|day|week|month|stamp", label_key(name))
  headed && min(Inf, x, na.rm = TRUE) >= 20000 || spell_dates(x, name)
}

# Whether all the numbers are like 20240325, or all like 202403, which might also be a week.
spell_dates <- function(x, name) {
  x <- x[!is.na(x)]
  if (length(x) == 0 || !all(is_whole(x) & x > 190000 & x < 21e6)) {
    return(FALSE)
  }
  months <- "(19|20)[0-9]{2}(0[1-9]|1[0-2])"
  text <- format_label(x)
  all(grepl(paste0("^", months, "(0[1-9]|[12][0-9]|3[01])$"), text)) ||
    all(grepl(paste0("^", months, "$"), text)) && !grepl("w(ee)?k|yw", label_key(name))
}

# Moments from numbers, which are told apart by their size; NULL if most are in no known range. A
# workbook knows its own `day_zero`.
number_moments <- function(x, name, source, day_zero = NULL) {
  middle <- stats::quantile(x, 0.5, na.rm = TRUE, names = FALSE, type = 1) # one of them
  digits <- if (all(is_whole(x) | is.na(x))) digit_moments(x, middle, source)
  unit <- unix_unit(x)
  if (!is.null(digits)) {
    digits
  } else if (isTRUE(middle >= 10000 && middle < 73051)) {
    if (is.null(source$time_kind)) check_serial_dates(x, name, source$period, day_zero)
    c(day_moments(x, day_zero %||% spreadsheet_origin), reading = "a spreadsheet's serial dates")
  } else if (!is.na(unit)) {
    clock <- wall_clock(.POSIXct(x / unit, source$tz %||% "UTC"))
    list(clock = clock, precision = "hour", reading = "Unix times", per_second = unit)
  }
}

# How many units of a Unix time make a second, or NA if the numbers are of no such size.
unix_unit <- function(x) {
  size <- log10(max(1, stats::median(x, na.rm = TRUE))) - 8
  if (isTRUE(size >= 0 && size < 11 && size %% 3 < 2)) 1000^(size %/% 3) else NA
}

day_moments <- function(x, origin) {
  list(
    clock = round((x + as.numeric(as.Date(origin))) * seconds_in_day),
    precision = if (all(is_whole(x) | is.na(x))) "day" else "hour"
  )
}

# Seconds since midnight, and R's own days since 1970, have the size of serial dates too.
check_serial_dates <- function(x, name, period, day_zero) {
  quartiles <- stats::quantile(x, 1:3 / 4, na.rm = TRUE, names = FALSE, type = 1)
  date <- function(origin, day = quartiles[2]) as.Date(origin) + floor(day)
  span <- quartiles[3] - quartiles[1]
  empty <- span / days_in_period[[period %||% "day"]] > 50 * length(x)
  late <- date(spreadsheet_origin, quartiles[3]) > as.Date("2050-01-01")
  if (span > 15 * 365 && length(x) > 8 && (empty || late)) {
    abort_input(c(
      "As a spreadsheet's dates, the {length(x)} numbers in {.field {name}} would run from
       {date(spreadsheet_origin, min(x, na.rm = TRUE))} to
       {date(spreadsheet_origin, max(x, na.rm = TRUE))}, which is hard to believe.",
      i = "If they are seconds, give the width of a period, such as {.code period = 3600}.",
      i = "If they are those dates, set {.code origin = \"{spreadsheet_origin}\"}."
    ))
  }
  if (is.null(day_zero) && date(spreadsheet_origin) < as.Date("1970-01-01")) {
    abort_input(c(
      "{.field {name}} counts days, but from when? {format_label(quartiles[2])} may be
       {date('1970-01-01')} or {date(spreadsheet_origin)}.",
      i = "Set {.code origin = \"1970-01-01\"} for the first, as R and SQLite keep dates.",
      i = "Set {.code origin = \"{spreadsheet_origin}\"} for the second, as a spreadsheet does."
    ))
  }
}

# Moments from whole numbers that spell a date, like 202403, 25032024 or 202403251405; or NULL.
digit_moments <- function(x, middle, source) {
  size <- nchar(format_label(floor(middle)))
  year <- middle %/% 10^(size - 4)
  parse <- function(text) parse_moments(text, source$date_order, unit = source$period)
  spelt <- function(text) {
    moments <- parse(text)
    if (mean(is.na(moments$clock) & !moments$partial) < 0.5) moments
  }
  if (size %in% c(4, 6) && year %in% 1500:2499) {
    return(parse(format_label(x)))
  }
  year_first <- if (size == 8 && year %in% 1500:2499) {
    spelt(format_label(x))
  } else if (size %in% c(10, 12, 14) && year %in% 1900:2099) {
    spelt(paste0(format_label(x), if (size == 10) "00"))
  }
  year_last <- size %in% 7:8 && all((x %% 1e4) %in% c(1900:2099, NA))
  year_first %||% if (year_last) spelt(sub("(..)(..)", "\\1/\\2/", sprintf("%08.0f", x)))
}
