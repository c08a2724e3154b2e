# When should wide-bodies, away for more than a day, leave and land so as to feed the waves?
#
# The airports are real. The carrier, costs, weights and demand are illustrative.
name: Long haul at Heathrow
illustrative: true
hours: 05:30-23:30
time_step: 10
airports:
  - {code: LHR, hours: 06:00-22:30}

aircraft:                 # a round trip to Singapore or Buenos Aires takes over 27 hours
  - {name: jet, seats: 150, cost_per_flight: 2600, cost_per_km: 3.6, cost_per_day: 7000, range_km: 4000}
  - {name: widebody, seats: 320, cost_per_flight: 16000, cost_per_km: 9, cost_per_day: 28000, speed_kmh: 870}

segments:
  - name: business
    share: 0.3
    weights: {relative_fare: 1.8, deviation: 0.15, elapsed: 0.3, stop: 0.6}
  - name: leisure
    share: 0.7
    weights: {relative_fare: 3.0, deviation: 0.05, elapsed: 0.15, stop: 0.6}

carriers:
  - name: Albion
    hub: LHR
    fleet: {jet: 6, widebody: 5}
    passenger_cost: 22
    hub_turn: 60
    spoke_turn: 45
    waves:                # a round trip of over 10 hours is exempt, so the solver times it freely
      times: ["07:00", "13:00", "19:00"]
      width: 30

solver:
  tolerance: 0.002

# demand = 36 × size × size × (km / 1000)^-0.25        fare = 105 + 0.06 × km
# The sizes are invented: LHR 9, DUB 2.4, EDI 1.8, GLA 1.4, AMS 3.2, CPH 2, MAD 4.2, SIN 5, EZE 3.5
markets:
  - {origin: LHR, destination: DUB, demand: 950, fare: 132}
  - {origin: LHR, destination: EDI, demand: 682, fare: 137}
  - {origin: LHR, destination: GLA, demand: 526, fare: 138}
  - {origin: LHR, destination: AMS, demand: 1329, fare: 127}
  - {origin: LHR, destination: CPH, demand: 651, fare: 164}
  - {origin: LHR, destination: MAD, demand: 1289, fare: 180}
  - {origin: LHR, destination: SIN, demand: 892, fare: 758}
  - {origin: LHR, destination: EZE, demand: 621, fare: 773}
  - {origin: DUB, destination: EDI, demand: 204, fare: 125}
  - {origin: DUB, destination: AMS, demand: 297, fare: 150}
  - {origin: DUB, destination: CPH, demand: 164, fare: 179}
  - {origin: DUB, destination: MAD, demand: 331, fare: 192}
  - {origin: DUB, destination: SIN, demand: 236, fare: 778}
  - {origin: DUB, destination: EZE, demand: 166, fare: 767}
  - {origin: EDI, destination: AMS, demand: 230, fare: 145}
  - {origin: EDI, destination: CPH, demand: 130, fare: 165}
  - {origin: EDI, destination: MAD, demand: 238, fare: 208}
  - {origin: EDI, destination: SIN, demand: 178, fare: 762}
  - {origin: EDI, destination: EZE, demand: 124, fare: 787}
  - {origin: GLA, destination: AMS, demand: 175, fare: 148}
  - {origin: GLA, destination: CPH, demand: 99, fare: 169}
  - {origin: GLA, destination: MAD, demand: 185, fare: 208}
  - {origin: GLA, destination: SIN, demand: 138, fare: 766}
  - {origin: GLA, destination: EZE, demand: 96, fare: 783}
  - {origin: AMS, destination: CPH, demand: 258, fare: 143}
  - {origin: AMS, destination: MAD, demand: 440, fare: 193}
  - {origin: AMS, destination: SIN, demand: 320, fare: 736}
  - {origin: AMS, destination: EZE, demand: 219, fare: 793}
  - {origin: CPH, destination: MAD, demand: 252, fare: 228}
  - {origin: CPH, destination: SIN, demand: 203, fare: 703}
  - {origin: CPH, destination: EZE, demand: 135, fare: 831}
  - {origin: MAD, destination: SIN, demand: 412, fare: 788}
  - {origin: MAD, destination: EZE, demand: 297, fare: 710}
