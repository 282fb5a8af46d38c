name: age-dose
version: 1.0.0
summary: SEIR by age and vaccine dose, with staged hospital stays
licence: MIT
citation: >-
  Age mixing after Keeling and Rohani (2008), Modeling Infectious Diseases in Humans and Animals;
  stages after Lloyd (2001)

# The values are illustrative.
groups: {age: [young, adult, old], dose: [none, one, two]}
shapes: {D: [], N: [age], C: [age, age], severe: [age], uptake: [age],
         start: [dose], risk: [dose], harm: [dose], next: [dose]}
parameters:
  N: [22000, 59000, 19000]
  C: [[8, 5.9, 0.57], [2.2, 8, 1.14], [0.66, 3.54, 2]]   # daily contacts of a person in each row
  q: 0.04                        # the chance that a contact infects
  sigma: 1/4
  gamma: 1/5
  stay: 10                       # mean days in hospital
  severe: [0.002, 0.03, 0.2]     # the share of cases who are admitted
  fatal: 0.15                    # and of those, who die
  risk: [1, 0.5, 0.2]            # of infection, against no dose
  harm: [1, 0.4, 0.1]            # of admission, once infected
  uptake: [0.002, 0.01, 0.04]    # the rate of first doses
  next: [0, 1/28, 0]             # and of second ones
  start: [1, 0, 0]
initial: {S: N*start - I, E: 0, I: N*start/1e4, H: 0, R: 0, D: 0}
flows:
  - S -> E: {rate: "q*risk*S*(C @ (sum(I, dose)/N))", count: cases}
  - E -> I: {rate: sigma*E, stages: 2}
  - I -> H: {rate: severe*harm*gamma*I, count: admitted}
  - I -> R: (1 - severe*harm)*gamma*I
  - H -> R: {rate: (1 - fatal)*H/stay, stages: 3}
  - H -> D: {rate: fatal*H/stay, stages: 3}
moves: [{states: [S], along: dose, rate: uptake*start + next}]
outputs: {beds: sum(H), admissions: increase(sum(admitted))}
infected: [E, I]
time: {to: 250, step: 1}
