name: measles-terms
version: 1.0.0
summary: Measles by year of age, with school terms and yearly ageing
licence: MIT
citation: After Schenzle (1984), and Keeling and Rohani (2008), Modeling Infectious Diseases in Humans and Animals

# The values are illustrative. Time is in days from the start of a school year.
groups: {age: [0-5, 6-9, 10-19, 20+]}
parameters:
  width: [6, 4, 10, 55]          # years spent in each group
  N: 1e6*width/75
  home: 0.9                      # infections a day by one case, if all were susceptible
  school: [0, 2.6, 0.5, 0]       # and in term, among those of the same age
  sigma: 1/8
  gamma: 1/5
  older: [[0, 0, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]   # takes each group to the next
  newborn: [1, 0, 0, 0]
  day: mod(t, 365)
  term: day < 105 or 120 < day < 205 or 220 < day < 320
initial:
  S: N*[0.75, 0.13, 0.01, 0.001]
  E: N*[2e-4, 2e-4, 1e-5, 0]
  I: E
  R: N - S - E - I
flows:
  - S -> E: {rate: S*(home*sum(I)/sum(N) + term*school*I/N), count: cases}
  - E -> I: sigma*E
  - I -> R: gamma*I
events:
  # Each year a share 1/width of every group moves up. Births replace the oldest, who leave.
  - name: new school year
    at: 365
    every: 365
    set: {S: S - S/width + older @ (S/width) + newborn*N/width,
          E: E - E/width + older @ (E/width), I: I - I/width + older @ (I/width),
          R: R - R/width + older @ (R/width)}
outputs: {weekly: increase(sum(cases))}
infected: [E, I]
time: {to: 7280, step: 7}
