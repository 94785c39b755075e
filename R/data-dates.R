# Dates and times as people write them. Nothing here depends on the locale or the time zone.
#
# Moments are a list of `clock`, the seconds from 1970 to what the wall clock showed (NA if
# unreadable), and `precision`, the finest period that the values can be put in.

seconds_in_day <- 86400

# The days from 1970, or NA if there is no such date.
day_number <- function(year, month, day) {
  as.numeric(as.Date(sprintf("%.0f-%.0f-%.0f", year, month, day), "%Y-%m-%d"))
}

wall_clock <- function(instants, tz = NULL) {
  shown <- as.POSIXlt(instants, tz = tz %||% attr(instants, "tzone")[1] %||% "")
  as.numeric(as.Date(shown)) * seconds_in_day + shown$hour * 3600 + shown$min * 60
}

# Month and weekday names in the main languages of Europe, in lower case without accents.
calendar_words <- function(kind) {
  locales <- c("en", "fr", "de", "es", "it", "pt", "nl", "sv", "da", "nb", "pl", "ru", "tr")
  words <- lapply(locales, function(locale) {
    Map(
      function(context, width) stringi::stri_datetime_symbols(locale, context, width)[[kind]],
      c("format", "format", "standalone"), c("wide", "abbreviated", "wide")
    )
  })
  stringi::stri_extract_first_regex(plain_letters(unlist(words, use.names = FALSE)), "\\p{L}+")
}

plain_letters <- function(text) {
  stringi::stri_replace_all_regex(stringi::stri_trans_nfkc_casefold(text), "\\p{Cf}", "") |>
    stringi::stri_trans_nfd() |>
    stringi::stri_replace_all_regex("\\p{Mn}", "") |>
    stringi::stri_trans_nfc()
}

# The month that each word names or abbreviates, or NA.
month_of_word <- function(words) {
  names <- c(calendar_words("Month"), "mrz")
  months <- c(rep_len(1:12, length(names) - 1), 3L)
  vapply(words, USE.NAMES = FALSE, FUN.VALUE = 0L, function(word) {
    found <- unique(months[startsWith(names, word)])
    if (nchar(word) >= 3 && length(found) == 1) found else NA_integer_
  })
}

date_filler <- c(
  "st", "nd", "rd", "th", "er", "o", "of", "the", "at", "de", "del", "le", "a", "um", "uhr", "m",
  "tues", "thur", "thurs", "feira", "kl", "r", "\u0433",
  "\u5e74", "\u6708", "\u65e5", "\ub144", "\uc6d4", "\uc77c"
)

# Cuts each date into three numeric `fields` and a `shape` with a letter for each: Y for four
# digits, n for one or two, and M for a month's name. The markers Q and W take no field.
date_fields <- function(text) {
  text <- plain_letters(text) |>
    stringi::stri_replace_first_regex("^\\s*([12]\\d{3})([01]\\d)([0-3]\\d)?\\s*$", "$1-$2-$3") |>
    stringi::stri_replace_first_regex("^\\s*([1-4])\\s?[qt]\\s?(?=[-/']?\\d)", "q$1 ") |>
    stringi::stri_replace_first_regex("(?<![\\p{L}])t(?=[1-4](?!\\d))", "q") |> # a trimestre
    stringi::stri_replace_first_regex("^mar\\.?,? (?=\\d+ (de )?\\p{L}{3})", "") # a Tuesday
  pieces <- stringi::stri_extract_all_regex(text, "[0-9]+|\\p{L}+", omit_no_match = TRUE)
  owner <- rep(seq_along(text), lengths(pieces))
  tokens <- distinct_values(as.character(unlist(pieces)))
  word <- tokens$values
  is_number <- grepl("^[0-9]{1,4}$", word)
  value <- rep(NA_integer_, length(word))
  value[is_number] <- as.integer(word[is_number])
  is_word <- !is.na(word) & !grepl("^[0-9]", word)
  value[is_word] <- month_of_word(word[is_word])
  letter <- ifelse(is_number, c("n", "n", "?", "Y")[nchar(word)], ifelse(is.na(value), "?", "M"))
  letter[is.na(value) & word %in% c(date_filler, calendar_words("Weekday"))] <- ""
  letter[word %in% c("q", "w")] <- toupper(word[word %in% c("q", "w")])

  shape <- stringi::stri_join_list(split(letter[tokens$index], factor(owner, seq_along(text))))
  shapes <- replace(character(length(text)), unique(owner), shape)
  value <- value[tokens$index]
  owner <- owner[!is.na(value)]
  position <- data.table::rowid(owner)
  fields <- matrix(NA_integer_, length(text), 3)
  kept <- position <= 3
  fields[cbind(owner[kept], position[kept])] <- value[!is.na(value)][kept]
  list(shape = shapes, fields = fields)
}

# What the fields of each shape mean: year, month, day, quarter or ISO week.
shape_meanings <- c(
  Ynn = "ymd", YMn = "ymd", nMY = "dmy", nMn = "dmy", MnY = "mdy", Mnn = "mdy", Yn = "ym",
  YM = "ym", nY = "my", MY = "my", Mn = "my", YQn = "yq", QnY = "qy", YWn = "yw", WnY = "wy",
  Qnn = "qy", YWnn = "ywd", Y = "y"
)

days_from_fields <- function(fields, meaning, short_year) {
  field <- function(letter, default = 1L) {
    position <- regexpr(letter, meaning, fixed = TRUE)
    if (position > 0) fields[, position] else default
  }
  year <- field("y") + short_year * ifelse(field("y") < 69, 2000L, 1900L)
  if (grepl("w", meaning)) {
    monday <- period_start(period_index(day_number(year, 1, 4) * seconds_in_day, "week"), "week")
    offset <- 7 * (field("w") - 1) + match(field("d"), 1:7) - 1
    return(ifelse(field("w") %in% 1:53, monday / seconds_in_day + offset, NA))
  }
  day_number(year, field("m", 3L * field("q") - 2L), field("d"))
}

# The days from 1970. Dates that could be in more than one order are read by `date_order`.
read_days <- function(parts, date_order) {
  meanings <- unname(shape_meanings[parts$shape])
  meanings[parts$shape == "nnn"] <- date_order
  meanings[parts$shape == "nnY" & date_order != "ymd"] <- date_order
  days <- rep(NA_real_, length(meanings))
  for (shape in unique(parts$shape[!is.na(meanings)])) {
    chosen <- which(parts$shape == shape)
    fields <- parts$fields[chosen, , drop = FALSE]
    days[chosen] <- days_from_fields(fields, meanings[chosen[1]], !grepl("Y", shape))
  }
  days
}

# The order of day, month and year that the dates themselves prove, or NULL if none is needed.
# `where(i)` says where the date `text[i]` first stands.
find_date_order <- function(parts, text, where) {
  open <- parts$shape %in% c("nnn", "nnY")
  days <- lapply(c(dmy = "dmy", mdy = "mdy", ymd = "ymd"), function(x) read_days(parts, x)[open])
  readable <- lapply(days, Negate(is.na))
  show <- function(chosen) {
    i <- which(open)[which(chosen)[1]]
    paste0(encodeString(trim_spaces(text[i]), quote = "\""), where(i))
  }
  refuse <- function(problem) {
    abort_input(c(
      "Cannot tell the day from the month: {problem}.",
      i = "Set {.code date_order = \"dmy\"} if the day comes first, {.code \"mdy\"} if the month
           does, or {.code \"ymd\"} if the year does."
    ), needs_date_order = TRUE)
  }
  only_dmy <- readable$dmy & !readable$mdy
  only_mdy <- readable$mdy & !readable$dmy
  if (all(readable$ymd) && !all(readable$dmy) && !all(readable$mdy)) {
    return("ymd")
  }
  if (any(only_dmy) && any(only_mdy)) {
    refuse(paste(show(only_dmy), "has the day first, and", show(only_mdy), "the month"))
  }
  order <- if (any(only_dmy)) "dmy" else if (any(only_mdy)) "mdy"
  differ <- (days$dmy != days$mdy) %in% TRUE
  if (is.null(order) && any(differ)) {
    refuse(paste(show(differ), "can be read both ways, and no other date settles it"))
  }
  span <- function(x) diff(range(x))
  if (any(open) && isTRUE(span(days$ymd) < span(days[[order %||% "dmy"]]))) {
    refuse(paste(show(readable$ymd), "may also begin with the year"))
  }
  order
}

# The finest period that a date of each shape can be put in.
shape_precision <- function(shapes) {
  units <- c(y = "year", q = "quarter", m = "month", w = "week", d = "day")
  finest <- vapply(strsplit(shape_meanings, ""), function(x) max(match(x, names(units))), 0L)
  data.table::fcoalesce(unname(units[finest[shapes]]), "day")
}

# Moments from text, with the `date_order` that was given or found. Among fuller dates, those that
# are too short for the calendar `unit` are `partial`, and so is a bare year if there is no unit.
parse_moments <- function(text, date_order = NULL, tz = NULL, where = function(i) "", unit = NULL) {
  times <- split_time_of_day(text)
  dates <- distinct_values(times$date)
  parts <- date_fields(dates$values)
  # "Jan-24" is how spreadsheets show a month, but "Jan 24" may be a day.
  parts$shape[parts$shape == "Mn" & !grepl("[-'/]", dates$values)] <- "?"
  date_order <- date_order %||%
    find_date_order(parts, dates$values, function(i) where(match(i, dates$index)))
  days <- read_days(parts, date_order %||% "dmy")
  level <- replace(match(shape_precision(parts$shape), period_units), is.na(days), NA)
  coarsest <- match(if (is.character(unit)) unit else "quarter", period_units)
  partial <- !is.na(days) & level > max(2, coarsest) & any(level <= max(2, coarsest), na.rm = TRUE)
  days[partial] <- NA
  precision <- period_units[max(2, level[!is.na(days)])]
  list(
    clock = move_to_zone(days[dates$index] * seconds_in_day + times$seconds, times$zone, tz),
    date_order = date_order, partial = partial[dates$index],
    precision = if (precision == "day" && times$any) "hour" else precision
  )
}
