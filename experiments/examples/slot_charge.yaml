# What does a peak-hour slot charge at Heathrow do to two carriers' timetables and profits?
#
# The game of the `heathrow` example, on illustrative data, solved at each price.
extends: heathrow
name: A peak-hour slot charge
illustrative: true

sweep:
  slot_prices:            # money a movement; the hours' end is left out
    - []
    - [{airport: LHR, hours: 06:00-09:00, departure: 2000, arrival: 2000}]
    - [{airport: LHR, hours: 06:00-09:00, departure: 6000, arrival: 6000}]
