# Does a timetable planned for delays beat a fragile one when flights run late?
#
# One airline on the illustrative markets of the `heathrow` example. It plans once as if flights were
# punctual (the folder `nominal`) and once for delays (`robust`), and both plans fly the same simulated days.
extends: heathrow
name: A fragile and a robust timetable
illustrative: true

carriers:
  - name: Albion
    hub: LHR
    fleet: {jet: 24}
    passenger_cost: 22

delays:                   # what the robust plan expects
  sd_minutes: 20          # a flight is late by a normal draw of this deviation, and never early
  missed_connection_cost: 400     # a passenger: rebooking, a hotel and compensation

study:
  kind: delays
  sd_minutes: [0, 10, 20, 30]     # what the simulation brings
  days: 2000
  bank_minutes: {from: 120, to: 360, step: 10}    # also try the dispatcher's timetables with these banks
