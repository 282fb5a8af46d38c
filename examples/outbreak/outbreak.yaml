# From a file of counts to a forecast with its uncertainty, under two scenarios.
#
# The counts are simulated, and laid out as agencies publish them: running totals, with a row for
# each date and region. The north's were drawn from this model with beta = 0.55, gamma = 1/4 and 20
# infectious people at the start, with negative binomial noise of dispersion 20.
title: An outbreak, from simulated counts to a forecast
model:
  name: seir-reported
  parameters: {beta: 1, sigma: 1/3, gamma: 1/4, reported: 0.4, N: 200000}
  initial: {S: N - I, E: 0, I: 1, R: 0}
  flows:
    - S -> E: beta*S*I/N
    - E -> I: {rate: sigma*E, count: onsets}
    - I -> R: gamma*I
  infected: [E, I]
time: {origin: 2024-03-01, to: 2024-08-01, step: 1}
steps:
  - infer:
      id: outbreak
      data: {file: simulated-cases.csv, where: {region: north}, cumulative: [total_cases]}
      observe: {total_cases: reported*increase(onsets)}
      loss: negative-binomial
      estimate:
        beta: {prior: {lognormal: [log(0.6), 0.5]}}
        gamma: {prior: {lognormal: [log(1/4), 0.15]}}
        I: {prior: {lognormal: [log(10), 1]}}
      forecast: 2024-04-26
  - analyze: {id: threshold, use: outbreak}
  - sweep:
      id: forecast
      draws: outbreak
      samples: 1000
      scenarios:
        unchecked: {}
        distancing: {events: [{at: 2024-04-15, set: {beta: 0.55*beta}}]}
      measure: {ill: final(onsets), most_ill: peak(I)}
      bands: [reported*increase(onsets), Rt]
  - report: {formats: [html, csv]}
