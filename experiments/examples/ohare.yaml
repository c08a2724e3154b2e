# How do American and United compete at O'Hare, on the real flights of 22 January 2015?
#
#   hubwave respond ohare --mover AA --waves 10
#
# The flights, passengers and fares derive from public data of the US Department of Transportation and its Bureau of
# Transportation Statistics. Seats, costs and choice weights are assumed, so the profits are not the airlines' own.
# This command rebuilds it, as ohare/scenario.yaml:
#
#   hubwave import ontime_2015-01-22.csv.gz dot_airfare_table1_1996_2018.csv.zip db1b_2025q2_routes.csv.gz \
#       bts_master_coordinate.csv.gz --hub ORD --carrier AA UA --date 2015-01-22 --brand auto --out ohare
#
# The files are that day's On-Time records; Table 1 of the Consumer Airfare Report; the DB1B Market sample of the second
# quarter of 2025, summed by airport pair; and the Master Coordinate airport table. They were third parties' copies, not
# checked against the publisher's. The tables' paths differ here, as the two largest are compressed, and `sources`
# has two additions: the publisher of the DB1B sums, and the note on the copies.
#
# Made by `hubwave import`. import.txt says what was read, dropped and assumed.
name: ORD, 2015-01-22
currency: USD
date: '2015-01-22'

# Departures are allowed in these hours; airports.csv widens them where real flights leave outside.
hours: 05:00-23:00

# ASSUMED: the variation of a flight's demand that selling its seats cannot even out.
demand_cv: 0.15
airports: ohare/airports.csv

# ASSUMED: all costs, in proportion to seats. `sources` says if they were scaled to a margin.
aircraft:
- {name: mainline, seats: 150, cost_per_flight: 3050.4, cost_per_km: 3.5367, cost_per_day: 3315.7, 
    cost_per_minute: 44.209, range_km: 7600}
- {name: regional, seats: 60, cost_per_flight: 1538.5, cost_per_km: 2.1044, cost_per_day: 1326.3, 
    cost_per_minute: 21.928, range_km: 2600}

# ASSUMED: who travels, and how much each minds fare, timing, trip time, stops and landing late.
segments:
- name: business
  share: 0.3
  nesting: 0.35
  weights: {relative_fare: 3.0, deviation: 0.2, elapsed: 0.2, distance: 0.0002, stop: 3.3, late: 0.25}
  ideal_times: {06:30: 94, 07:30: 65, 08:30: 63, 09:30: 60, '10:30': 59, '11:30': 63, '12:30': 60, '13:30': 63,
    '14:30': 55, '15:30': 62, '16:30': 62, '17:30': 72, '18:30': 53, '19:30': 64, '20:30': 69, '22:30': 39}
  # When people would like to leave in longer markets, by direction; in thousandths.
  market_times:
  - min_km: 2500
    min_clock_change: 0.5
    ideal_times: {06:30: 60, 07:30: 57, 08:30: 98, 09:30: 83, '10:30': 52, '11:30': 72, '12:30': 63, '13:30': 
        92, '14:30': 64, '15:30': 54, '16:30': 47, '17:30': 24, '18:30': 16, '19:30': 9, '20:30': 17, '22:30': 
        192}
  - min_km: 2500
    max_clock_change: -0.5
    ideal_times: {06:30: 51, 07:30: 95, 08:30: 104, 09:30: 88, '10:30': 46, '11:30': 51, '12:30': 35, '13:30': 
        38, '14:30': 43, '15:30': 47, '16:30': 77, '17:30': 117, '18:30': 92, '19:30': 62, '20:30': 42, '22:30': 
        11}
  - min_km: 1000
    min_clock_change: 0.5
    ideal_times: {06:30: 100, 07:30: 66, 08:30: 58, 09:30: 54, '10:30': 93, '11:30': 65, '12:30': 67, '13:30': 
        86, '14:30': 59, '15:30': 75, '16:30': 51, '17:30': 52, '18:30': 49, '19:30': 71, '20:30': 34, '22:30': 
        20}
  - min_km: 1000
    max_clock_change: -0.5
    ideal_times: {06:30: 70, 07:30: 53, 08:30: 88, 09:30: 54, '10:30': 45, '11:30': 74, '12:30': 58, '13:30': 
        57, '14:30': 68, '15:30': 59, '16:30': 67, '17:30': 84, '18:30': 71, '19:30': 58, '20:30': 64, '22:30': 
        27}
  - min_km: 1000
    ideal_times: {06:30: 88, 07:30: 81, 08:30: 63, 09:30: 61, '10:30': 68, '11:30': 70, '12:30': 55, '13:30': 
        63, '14:30': 64, '15:30': 67, '16:30': 50, '17:30': 66, '18:30': 60, '19:30': 65, '20:30': 61, '22:30': 
        18}
- name: leisure
  share: 0.7
  nesting: 0.35
  weights: {relative_fare: 5.0, deviation: 0.12, elapsed: 0.15, distance: 0.0002, stop: 3.3, late: 0.25}
  ideal_times: {06:30: 94, 07:30: 65, 08:30: 63, 09:30: 60, '10:30': 59, '11:30': 63, '12:30': 60, '13:30': 63,
    '14:30': 55, '15:30': 62, '16:30': 62, '17:30': 72, '18:30': 53, '19:30': 64, '20:30': 69, '22:30': 39}
  market_times:
  - min_km: 2500
    min_clock_change: 0.5
    ideal_times: {06:30: 60, 07:30: 57, 08:30: 98, 09:30: 83, '10:30': 52, '11:30': 72, '12:30': 63, '13:30': 
        92, '14:30': 64, '15:30': 54, '16:30': 47, '17:30': 24, '18:30': 16, '19:30': 9, '20:30': 17, '22:30': 
        192}
  - min_km: 2500
    max_clock_change: -0.5
    ideal_times: {06:30: 51, 07:30: 95, 08:30: 104, 09:30: 88, '10:30': 46, '11:30': 51, '12:30': 35, '13:30': 
        38, '14:30': 43, '15:30': 47, '16:30': 77, '17:30': 117, '18:30': 92, '19:30': 62, '20:30': 42, '22:30': 
        11}
  - min_km: 1000
    min_clock_change: 0.5
    ideal_times: {06:30: 100, 07:30: 66, 08:30: 58, 09:30: 54, '10:30': 93, '11:30': 65, '12:30': 67, '13:30': 
        86, '14:30': 59, '15:30': 75, '16:30': 51, '17:30': 52, '18:30': 49, '19:30': 71, '20:30': 34, '22:30': 
        20}
  - min_km: 1000
    max_clock_change: -0.5
    ideal_times: {06:30: 70, 07:30: 53, 08:30: 88, 09:30: 54, '10:30': 45, '11:30': 74, '12:30': 58, '13:30': 
        57, '14:30': 68, '15:30': 59, '16:30': 67, '17:30': 84, '18:30': 71, '19:30': 58, '20:30': 64, '22:30': 
        27}
  - min_km: 1000
    ideal_times: {06:30: 88, 07:30: 81, 08:30: 63, 09:30: 61, '10:30': 68, '11:30': 70, '12:30': 55, '13:30': 
        63, '14:30': 64, '15:30': 67, '16:30': 50, '17:30': 66, '18:30': 60, '19:30': 65, '20:30': 61, '22:30': 
        18}

# `demand` is twice those who fly, a day and each way; `others` is every other way to go, or not to.
markets: ohare/markets.csv.gz

# The median scheduled minutes in each direction.
block_times: ohare/block_times.csv

# FITTED: the appeal that fills the seats, and the further cost of a passenger that explains the fare.
positions: ohare/positions.csv.gz

# Minutes of runway queue for each flight near it in time, at the aircraft's ASSUMED `cost_per_minute`.
# ORD taxi-out (departure): 0.2, ASSUMED
# ORD taxi-in (arrival): 0.05, ASSUMED
queues:
- {airport: ORD, departure: 0.2, arrival: 0.05, window: 30}
carriers:
- name: AA
  hub: ORD
  spokes: [ABQ, ALO, ATL, AUS, AZO, BDL, BIS, BMI, BNA, BOS, BUF, BWI, CHA, CHO, CID, CLE, CLT, CMH, CMI, COU, 
      CVG, CWA, DAY, DBQ, DCA, DEN, DFW, DSM, DTW, EGE, ELP, EVV, FAR, FLL, FNT, FSD, FWA, GRB, GRR, HPN, HSV, 
      ICT, IND, JAX, JFK, LAS, LAX, LEX, LGA, LIT, LSE, MCO, MDT, MEM, MHK, MIA, MKE, MLI, MQT, MSN, MSP, OKC, 
      OMA, PBI, PHL, PHX, PIA, PIT, PSP, RDU, RIC, ROC, RST, RSW, SAN, SDF, SEA, SFO, SGF, SJC, SJU, SNA, STL, 
      SUX, SYR, TOL, TPA, TUL, TUS, TVC, TYS, XNA]
  open_spokes: [ABQ, ATL, AUS, BDL, BIS, BMI, BNA, BOS, BUF, BWI, CHA, CHO, CID, CLE, CLT, CMH, CMI, COU, CVG, 
      DAY, DCA, DEN, DFW, DSM, DTW, EGE, ELP, EVV, FAR, FLL, FSD, FWA, GRR, HSV, ICT, IND, JAX, JFK, LAS, LAX, 
      LEX, LGA, LIT, MCO, MDT, MEM, MHK, MIA, MKE, MLI, MSN, MSP, OKC, OMA, PBI, PHL, PHX, PIA, PIT, PSP, RDU, 
      RIC, ROC, RSW, SAN, SDF, SEA, SFO, SGF, SJC, SJU, SNA, STL, SYR, TPA, TUL, TUS, TYS, XNA]
  # The aircraft that the timetable needs. None waits at `open_spokes`, where they fly on.
  fleet: {mainline: 71, regional: 64}
  timetable: ohare/timetable.csv
  # [] prices the day as flown; [fares] solves fares alone; `timetable` also adds and drops flights.
  chooses: [fares, times]
  # ASSUMED: the cost of a passenger on one leg, turn times and connection times (minutes).
  passenger_cost: 22.9
  hub_turn: 35
  spoke_turn: 25
  min_connection: 35
  max_connection: 120
  # 20 minutes, or the closest two real departures on a route if they are closer.
  min_headway: 20
  # The day's busiest blocks. Raise them to let the carrier bank its hub more tightly than it did.
  hub_capacity:
  - {minutes: 15, departures: 11, arrivals: 11}
  - {minutes: 60, departures: 29, arrivals: 29}
  - {minutes: 120, departures: 55, arrivals: 51}
- name: UA
  hub: ORD
  spokes: [ALB, ASE, ATL, ATW, AUS, AVL, AVP, BDL, BHM, BNA, BOI, BOS, BUF, BWI, CAE, CAK, CHS, CID, CLE, CLT, 
      CMH, CMX, COS, CRW, CVG, CWA, DAY, DCA, DEN, DFW, DLH, DSM, DTW, EAU, ELM, ERI, EWR, FAR, FLL, FNT, FSD, 
      FWA, GRB, GRR, GSP, HNL, HPN, IAD, IAH, ICT, IND, JAC, JAN, LAN, LAS, LAX, LEX, LGA, LIT, LNK, MBS, MCI, 
      MCO, MDT, MEM, MIA, MKE, MKG, MLI, MOB, MSN, MSP, MSY, MTJ, OKC, OMA, ORF, PAH, PDX, PHL, PHX, PIA, PIT, 
      PVD, RDU, RIC, ROA, ROC, RSW, SAN, SAT, SAV, SBN, SCE, SDF, SEA, SFO, SGF, SJU, SLC, SMF, SNA, SPI, SRQ, 
      STC, STL, SYR, TPA, TUL, TVC, TYS, XNA]
  open_spokes: [ASE, ATL, AUS, BHM, BNA, BOI, BOS, BUF, BWI, CAE, CHS, CID, CLE, CLT, CMH, COS, CRW, CVG, DAY, 
      DCA, DEN, DFW, DSM, DTW, EWR, FAR, FLL, FSD, GRR, GSP, HNL, IAD, IAH, ICT, IND, JAC, JAN, LAS, LAX, LEX, 
      LGA, LIT, LNK, MCI, MCO, MEM, MIA, MKE, MLI, MOB, MSN, MSP, MSY, MTJ, OKC, OMA, ORF, PDX, PHL, PHX, PIT, 
      PVD, RDU, RIC, ROC, RSW, SAN, SAT, SAV, SBN, SDF, SEA, SFO, SGF, SJU, SLC, SMF, SNA, STL, SYR, TPA, TUL, 
      TYS, XNA]
  fleet: {mainline: 91, regional: 69}
  timetable: ohare/timetable.csv
  chooses: [fares, times]
  passenger_cost: 23.0
  hub_turn: 35
  spoke_turn: 25
  min_connection: 35
  max_connection: 120
  min_headway: 20
  hub_capacity:
  - {minutes: 15, departures: 24, arrivals: 16}
  - {minutes: 60, departures: 46, arrivals: 35}
  - {minutes: 120, departures: 69, arrivals: 65}

# A gain below this share of revenue counts as none. A large hub cannot be searched much finer.
solver: {tolerance: 0.005}

# What was read, observed, fitted and assumed. It stays with every run, and changes no result.
sources:
  files:
  - {step: import, name: ontime_2015-01-22.csv.gz, kind: flight table, records: 16013, used: 15985,
      publisher: the US Department of Transportation's Bureau of Transportation Statistics}
  - {step: import, name: dot_airfare_table1_1996_2018.csv.zip (database.csv), kind: Consumer Airfare Report, 
      records: 90021, used: 1000, publisher: the US Department of Transportation}
  - {step: import, name: db1b_2025q2_routes.csv.gz, kind: airport-pair table, records: 37048, used: 7401,
      publisher: the US Department of Transportation's Bureau of Transportation Statistics}
  - {step: import, name: bts_master_coordinate.csv.gz, kind: airport table, records: 19154, used: 6693,
      publisher: the US Department of Transportation's Bureau of Transportation Statistics}
  dates: {db1b_2025q2_routes.csv.gz: 'undated, scaled to 2015 Q1', Table 1: 2015 Q1, timetable: '2015-01-22'}
  coverage:
  - {carrier: AA, spokes: 0.989, flights: 0.991, passengers: 0.636}
  - {carrier: UA, spokes: 0.964, flights: 0.978, passengers: 0.753}
  basis: {block_times: observed, demand: fitted, fares: fitted, fleets: fitted, hub_capacity: fitted, ideal_times: fitted,
    positions: fitted, queues: assumed, seats: assumed, timetables: observed}
  margin: 0.12
  notes:
  - {basis: assumed, text: "The files are third parties' copies, taken to match the publishers' own. That of DB1B was
      already summed by airport pair. It is a sample of 2025 Q2, ten years after the timetable, though it holds no dates."}
  - {step: import, basis: observed, text: 'The passengers and mean fares of 7,402 markets come from db1b_2025q2_routes.csv.gz
      and Table 1.'}
  - {step: import, basis: observed, text: AA flies on from 79 of its 92 spokes.}
  - {step: import, basis: observed, text: UA flies on from 84 of its 112 spokes.}
  - {step: import, basis: observed, text: The flights and their block times are those scheduled for 
      2015-01-22.}
  - {step: import, basis: fitted, text: "Ideal times, by a market's length and direction, follow the day's 14,408
      flights away from the hub."}
  - {step: import, basis: fitted, text: 'Aircraft costs are scaled to a margin of 12% at equilibrium fares: mainline,
      regional × 0.88.'}
  - {step: import, basis: fitted, text: 'Aircraft then cost 39% of revenue, and passengers 49%. That split follows
      from the assumed fare weights: bring real costs before you let a carrier add or drop flights.'}
  - {step: import, basis: fitted, text: "Passengers whom the files do not show, such as those going on abroad or
      by another hub, are added to the `demand` of each route's own market, at its fare. They are 36% of AA's, 25%
      of UA's boardings. Of those in the files, 5% of AA's, 12% of UA's find no seat and are left out."}
  - {step: import, basis: fitted, text: "In `positions`, a carrier's `appeal` on each route fills its seats, and
      its `cost` in each market makes the files' fare the mean of its equilibrium fares."}
  - {step: import, basis: assumed, text: "ISN is where the airport table says, in the nearest known airport's time,
      America/Chicago."}
  - {step: import, basis: assumed, text: 'Brands are inferred from where each hundred flight numbers fly: --brand
      AA=EV:2500-2599,MQ,OO:2500-2799,US --brand AS=OO:3400-3499 --brand DL=EV:4800-5699,OO:4400-4899,OO:7300-7499
      --brand UA=EV:3200-4799,EV:5700-6199,OO:4900-6599.'}
  - {step: import, basis: assumed, text: 'The seats of 1,460 flights are in no file (US ORD-PHX, AA ORD-MIA, OO
      MKE-ORD, UA ORD-IAH, MQ LEX-ORD, EV MEM-ORD, MQ MSN-ORD, AA DFW-ORD and 483 more), and are guessed: 150, or
      60 if the operator is a regional one.'}
  - {step: import, basis: assumed, text: "The day repeats, so each route has as many flights out as back. That drops
      28 of the carriers' 1,460 flights."}
  - {step: import, basis: assumed, text: 'To balance each type, 4 flights take the type of one in the other direction.'}
  - {step: import, basis: assumed, text: "ORD's taxi-out slope is a typical 0.2 minutes: no file has its taxi-out
      times."}
  - {step: import, basis: assumed, text: "ORD's taxi-in slope is a typical 0.05 minutes: no file has its taxi-in
      times."}
  - {step: import, basis: assumed, text: A row of db1b_2025q2_routes.csv.gz counts both directions together 
      (--directions).}
  - {step: import, basis: assumed, text: 'Of the 90 periods in dot_airfare_table1_1996_2018.csv.zip (database.csv),
      only 2015 Q1 is used.'}
  - {step: import, basis: assumed, text: Table 1 counts a day's passengers in both directions; each way has 
      half.}
  - {step: import, basis: assumed, text: 'db1b_2025q2_routes.csv.gz is scaled to Table 1 in 988 city pairs. Other
      pairs take the median scaling: passengers each way × 0.07145, fares × 1.08.'}
  - {step: import, basis: assumed, text: "Where only a city pair's passengers are known, its airports share them
      by the day's service."}
  - {step: import, basis: assumed, text: The day's traffic is the mean day of 2015 Q1.}
  - {step: import, basis: assumed, text: "`demand` is twice those who fly. `others` is the day's other itineraries,
      and staying home."}
  - {step: import, basis: assumed, text: Fares and the assumed costs are in US dollars.}
  - {step: import, basis: assumed, text: 'The fares of db1b_2025q2_routes.csv.gz name no currency, and are taken
      for US dollars too.'}
  - {step: import, basis: assumed, text: "No file has the traffic of ERI-ORD, MKG-ORD, ORD-PAH, ORD-STC, ORD-TOL.
      Each has the fare that the hub's other markets have for its length, and only added passengers."}
  - {step: import, basis: assumed, text: "The margin is a typical 12% (--margin). No file shows costs, so it is
      not the carriers'."}
  - {step: import, basis: assumed, text: 'Routes are filled to a mean load factor of 78% (--load-factor, or T-100).'}
  - {step: import, basis: assumed, text: 'Costs, turn and connection times, choice weights and `demand_cv` are the
      defaults, marked ASSUMED in the file.'}
