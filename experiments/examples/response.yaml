# If Borealis goes from four waves to a rolling hub, what will Albion do, and how much of the gain is left?
#
# The game of the `heathrow` example, on illustrative data.
extends: heathrow
name: Borealis gives up its waves
illustrative: true

study:
  kind: response
  mover: Borealis
  change:                 # keys that replace those of the mover's entry: waves, fleet, spokes, hub, timetable...
    waves: null           # or {times: [...], width: 30}, {first: "06:30", every: 180} or {count: 5, width: 30}
  repeats: 3              # from different seeds, to tell an effect from the search's noise
