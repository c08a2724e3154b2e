# What does competition at Heathrow cost the carriers, and give their passengers?
#
# The game of the `heathrow` example, on illustrative data, solved as rivals and then for joint profit.
extends: heathrow
name: A cartel at Heathrow
illustrative: true

study:
  kind: cartel
  members: [Albion, Borealis]   # all carriers by default; any others answer the cartel
