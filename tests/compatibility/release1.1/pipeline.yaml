# Uses what release 1.1 added to format 1. Kept as it is.
title: Release 1.1
steps:
  - solve: {id: staged, model: kept-model, outputs: {daily: increase(sum(left))}, time: {step: 1}}
  - sweep: {id: chance, model: kept-model, method: kept-jumps, replicates: 400, seed: 1, bands: [sum(A)],
            time: {step: 2}, members: false, measure: {through: final(sum(B))}}
  - solve: {id: delayed, model: half.delay, time: {to: 1, points: 3}}
  - solve:
      id: fractional
      model: {order: 1/2, initial: {y: 1}, equations: {y: -y}}
      time: {to: 1, points: 3}
  - solve: {id: quotient, model: {initial: {y: 1}, equations: {y: y}}, method: pade,
            options: {numerator: 1, denominator: 1}, time: {to: 1, points: 3}}
  - fit:
      id: f
      model: &decay {parameters: {k: 0.3}, initial: {X: 1000, D: 0}, flows: {X -> D: k*X}}
      time: &dates {origin: 2020-03-01, to: 2020-03-09, step: 2}
      data: {file: simulated.csv, time: date, where: {region: north}, cumulative: [total]}
      observe: {total: {value: increase(D)}}
      estimate: {k: {prior: {lognormal: [log(0.2), 1]}}}
      forecast: 2020-03-11
  - sweep:
      id: w
      model: *decay
      time: *dates
      draws: f
      samples: 20
      members: false
      scenarios: {hold: {}, halt: {events: [{at: 2020-03-05, set: {k: 0}}]}}
      measure: {dead: final(D)}
  - analyze:
      id: a
      model: {extends: sis, parameters: {gamma: 0.2}}
      formulas: true
      over: {beta: {from: 0.1, to: 0.5, points: 5}}
  - report: {formats: [json]}
