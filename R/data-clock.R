# The time of day and the time zone in a date that is written as text.

time_of_day_pattern <- paste0(
  "(?:(?<=[0-9])T|(?<=[0-9]{4}):|(?<![0-9:+]))",
  "([0-9]{1,2})(?:[:h]([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]+)?)?|(?=\\s*[AaPp]\\.?[Mm]\\b))",
  "\\s*(?:([AaPp])\\.?\\s?[Mm]\\b\\.?)?",
  "\\s*((?:UTC|GMT)?\\s?[+-][0-9]{1,2}(?::?[0-9]{2})?|[A-Z][a-z]+/[A-Za-z_/-]+|[A-Z]{2,4}T\\b|",
  "UTC|[Zz]\\b)?(?:\\s*\\[.*\\]|\\s*\\(.*\\)|\\s[A-Z]{3,5}$)?"
)

# The `date` that is left of each text, the `seconds` since midnight (NA if there is no such time),
# the `zone` as written, and whether `any` text has a time.
split_time_of_day <- function(text) {
  text <- stringi::stri_replace_first_regex(
    text, "^\\s*([0-9]{8})[T ]?([0-9]{2})([0-9]{2})([0-9]{2})?(?![0-9])", "$1 $2:$3"
  )
  found <- stringi::stri_match_first_regex(text, time_of_day_pattern)
  number <- function(i) data.table::fcoalesce(as.integer(found[, i]), 0L)
  hour <- number(2)
  half <- match(found[, 5], c("a", "A", "p", "P"))
  valid <- number(3) < 60 & number(4) <= 60 & (hour < 24 | (hour == 24 & number(3) == 0)) &
    (is.na(half) | hour <= 12)
  hour <- ifelse(is.na(half), hour, hour %% 12 + 12 * (half > 2))
  list(
    date = stringi::stri_replace_first_regex(text, time_of_day_pattern, " "),
    seconds = ifelse(valid, hour * 3600 + number(3) * 60, NA),
    zone = found[, 6], any = !all(is.na(found[, 1]))
  )
}

# CST and IST are left out, as each is common in more than one country.
zone_hours <- c(
  Z = 0, z = 0, UTC = 0, GMT = 0, WET = 0, WEST = 1, BST = 1, CET = 1, CEST = 2, EET = 2, EEST = 3,
  JST = 9, AEST = 10, AEDT = 11, EST = -5, EDT = -4, CDT = -5, MST = -7, MDT = -6, PST = -8,
  PDT = -7
)

# The instants at which clocks in one `zone` showed `clock`, or NA if the zone is unknown.
instants_in_zone <- function(clock, zone) {
  offset <- stringi::stri_match_first_regex(zone, "([+-])([0-9]{1,2}?):?([0-9]{2})?$")
  if (!is.na(offset[1])) {
    hours <- as.numeric(offset[3]) + if (is.na(offset[4])) 0 else as.numeric(offset[4]) / 60
    clock - 3600 * if (offset[2] == "-") -hours else hours
  } else if (grepl("/", zone) && zone %in% OlsonNames()) {
    as.numeric(lubridate::force_tz(.POSIXct(clock, "UTC"), zone))
  } else {
    clock - 3600 * unname(zone_hours[zone])
  }
}

# Puts the times that carry a zone on the clock of `tz`, or of UTC, so that one instant is in one
# period however it is written. Times that are all midnight are dates, and stay as they are.
move_to_zone <- function(clock, zone, tz) {
  zoned <- !is.na(zone) & !is.na(clock)
  if (is.null(tz) && all(clock[zoned] %% seconds_in_day == 0)) {
    return(clock)
  }
  written <- clock
  for (name in unique(zone[zoned])) {
    chosen <- which(zoned & zone == name)
    instants <- instants_in_zone(clock[chosen], name)
    if (!all(is.na(instants))) {
      clock[chosen] <- wall_clock(.POSIXct(instants, tz %||% "UTC"))
    } else if (!is.null(tz) || any(zone[zoned] != name)) {
      abort_input(c(
        "The time zone {.val {name}} is unknown, or has more than one meaning.",
        i = "Write it as an offset, such as {.val +05:30}."
      ))
    }
  }
  if (is.null(tz) && !identical(clock, written)) {
    inform_latentblocks(c(
      "The times carry a zone, and are put in periods by the clock of UTC.",
      i = "For a local clock, set {.arg tz}, such as {.code tz = \"Europe/Paris\"}."
    ), "zones")
  }
  clock
}
