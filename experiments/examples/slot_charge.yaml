# What does a peak-hour slot charge at Heathrow do to two carriers' timetables and profits?
#
# The game of the `heathrow` example, on illustrative data, solved at each price.
extends: heathrow
name: A peak-hour slot charge
illustrative: true

variants:                 # prices are money a movement; the hours' end is left out
  no charge:
  charge of 2000: {slot_prices: [{airport: LHR, hours: 06:00-09:00, departure: 2000, arrival: 2000}]}
  charge of 6000: {slot_prices: [{airport: LHR, hours: 06:00-09:00, departure: 6000, arrival: 6000}]}
