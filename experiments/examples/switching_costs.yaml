# How far do switching costs damp a rival's response?
#
# Borealis puts off its three waves. Albion pays for each flight that it changes from its given timetable.
# In results.csv, read Albion's `flights_moved` and each carrier's `effect_equilibrium_mean` against that cost.
# The markets are the illustrative ones of the `heathrow` example. The given timetables are an equilibrium
# that hubwave found for this game, so little changes before Borealis moves.
extends: heathrow
name: Switching costs and a response
illustrative: true
time_step: 15

set:                      # passengers here mind the hour more, so that timing is worth answering
  segments.business.weights.deviation: 1.2
  segments.leisure.weights.deviation: 0.6

study:
  kind: response
  mover: Borealis
  change:
    waves: {times: ["09:00", "15:00", "21:00"], width: 30}
  repeats: 3

sweep:
  carriers.Albion.switching_cost: [0, 20, 60, 200]     # money a day, for each flight changed

solver: {tolerance: 0.001, effort: 0.3}

carriers:
  - name: Albion
    hub: LHR
    spokes: [AMS, DUB, FRA]
    fleet: {jet: 3}
    passenger_cost: 22
    timetable:
      - {origin: DUB, destination: LHR, departure: "06:00", aircraft: jet}
      - {origin: AMS, destination: LHR, departure: "07:00", aircraft: jet}
      - {origin: LHR, destination: DUB, departure: "07:45", aircraft: jet}
      - {origin: LHR, destination: AMS, departure: "08:00", aircraft: jet}
      - {origin: FRA, destination: LHR, departure: "08:00", aircraft: jet}
      - {origin: LHR, destination: FRA, departure: "09:15", aircraft: jet}
      - {origin: DUB, destination: LHR, departure: "09:19", aircraft: jet}
      - {origin: AMS, destination: LHR, departure: "10:28", aircraft: jet}
      - {origin: LHR, destination: AMS, departure: "11:15", aircraft: jet}
      - {origin: LHR, destination: DUB, departure: "11:15", aircraft: jet}
      - {origin: FRA, destination: LHR, departure: "12:45", aircraft: jet}
      - {origin: DUB, destination: LHR, departure: "12:49", aircraft: jet}
      - {origin: AMS, destination: LHR, departure: "13:43", aircraft: jet}
      - {origin: LHR, destination: FRA, departure: "14:00", aircraft: jet}
      - {origin: LHR, destination: DUB, departure: "14:30", aircraft: jet}
      - {origin: LHR, destination: AMS, departure: "14:45", aircraft: jet}
      - {origin: DUB, destination: LHR, departure: "16:04", aircraft: jet}
      - {origin: FRA, destination: LHR, departure: "16:49", aircraft: jet}
      - {origin: AMS, destination: LHR, departure: "17:15", aircraft: jet}
      - {origin: LHR, destination: DUB, departure: "18:00", aircraft: jet}
      - {origin: LHR, destination: FRA, departure: "18:00", aircraft: jet}
      - {origin: LHR, destination: AMS, departure: "18:00", aircraft: jet}
      - {origin: DUB, destination: LHR, departure: "19:34", aircraft: jet}
      - {origin: AMS, destination: LHR, departure: "20:28", aircraft: jet}
      - {origin: FRA, destination: LHR, departure: "20:49", aircraft: jet}
      - {origin: LHR, destination: AMS, departure: "21:30", aircraft: jet}
      - {origin: LHR, destination: FRA, departure: "21:30", aircraft: jet}
      - {origin: LHR, destination: DUB, departure: "22:00", aircraft: jet}
  - name: Borealis
    hub: LHR
    spokes: [AMS, DUB, FRA]
    fleet: {jet: 4}
    passenger_cost: 16
    waves: {times: ["06:30", "12:30", "18:30"], width: 30}
    timetable:
      - {origin: AMS, destination: LHR, departure: "06:15", aircraft: jet}
      - {origin: LHR, destination: FRA, departure: "07:00", aircraft: jet}
      - {origin: LHR, destination: DUB, departure: "07:00", aircraft: jet}
      - {origin: LHR, destination: AMS, departure: "07:00", aircraft: jet}
      - {origin: FRA, destination: LHR, departure: "08:15", aircraft: jet}
      - {origin: DUB, destination: LHR, departure: "08:34", aircraft: jet}
      - {origin: AMS, destination: LHR, departure: "09:28", aircraft: jet}
      - {origin: FRA, destination: LHR, departure: "11:15", aircraft: jet}
      - {origin: LHR, destination: DUB, departure: "12:30", aircraft: jet}
      - {origin: LHR, destination: AMS, departure: "12:30", aircraft: jet}
      - {origin: LHR, destination: FRA, departure: "12:45", aircraft: jet}
      - {origin: LHR, destination: AMS, departure: "13:00", aircraft: jet}
      - {origin: AMS, destination: LHR, departure: "15:15", aircraft: jet}
      - {origin: DUB, destination: LHR, departure: "16:45", aircraft: jet}
      - {origin: FRA, destination: LHR, departure: "17:45", aircraft: jet}
      - {origin: AMS, destination: LHR, departure: "18:00", aircraft: jet}
      - {origin: LHR, destination: AMS, departure: "18:30", aircraft: jet}
      - {origin: LHR, destination: DUB, departure: "18:45", aircraft: jet}
      - {origin: LHR, destination: FRA, departure: "18:45", aircraft: jet}
      - {origin: LHR, destination: AMS, departure: "19:00", aircraft: jet}
      - {origin: DUB, destination: LHR, departure: "20:19", aircraft: jet}
      - {origin: AMS, destination: LHR, departure: "20:58", aircraft: jet}
