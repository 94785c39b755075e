# The shares that a fitted neural ODE expects at each `time`, on the scale of the data's own times:
# a matrix of times x clusters.
forecast_ode <- function(network, time) {
  cpp_forecast_ode(network, as.double(time))
}
