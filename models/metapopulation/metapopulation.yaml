name: metapopulation
version: 1.0.0
summary: SIR in towns that are joined by travel
licence: MIT
citation: After Keeling and Rohani (2008), Modeling Infectious Diseases in Humans and Animals

# The values are illustrative.
groups: {town: [city, suburb, market, village]}
parameters:
  beta: [0.5, 0.4, 0.35, 0.3]
  gamma: 1/5
  size: [500000, 100000, 20000, 2000]
  # The daily rate at which a person goes from the row's town to the column's. With many towns,
  # list the pairs in a file: {file: trips.csv, rows: from, columns: to, values: rate}.
  travel:
    - [0,      0.004,  0.0002, 0]
    - [0.02,   0,      0.0005, 0]
    - [0.005,  0.0025, 0,      0.0005]
    - [0,      0,      0.005,  0]
  ill_travel: 0.2                # how much the infectious travel, against the rest
initial: {S: size - I, I: [10, 0, 0, 0], R: 0}
let: {N: S + I + R}
flows:
  - S -> I: {rate: beta*S*I/N, count: cases}
  - I -> R: gamma*I
moves:
  - {states: [S, R], along: town, rate: travel}
  - {states: [I], along: town, rate: ill_travel*travel}
outputs: {daily: increase(cases), attack_rate: sum(cases)/sum(size)}
infected: [I]
time: {to: 200, step: 1}
