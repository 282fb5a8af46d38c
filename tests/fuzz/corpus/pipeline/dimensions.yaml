model:
  extends: {parameters: {q: 1, w: 2020-03-09}, initial: {D: 0}}
  groups: {age: [child, adult], dose: 2}
  shapes: {D: [], C: [age, age]}
  parameters: {C: [[1, 2], [3, 4]], u: {times: [0, w], values: [1, q], interpolate: step}}
  initial: {S: 9, I: 1}
  flows:
    - S -> I: {rate: "u*S*(C @ sum(I, dose))", count: cases}
    - I -> D: {rate: I*(1 + floor(t/7)), stages: 2}
    - S[dose=1] -> S[dose=2]: S[dose=1]
  moves: [{states: [S], along: age, rate: 1}]
  outputs: {daily: increase(cases), r: Rt}
  infected: [I]
  events: [{at: 1, every: 2, until: 9, delay: 1, priority: 1, set: {q: q/2}}]
time: {origin: 2020-03-01, to: 10}
steps:
  - sweep: {method: gillespie, replicates: 5, seed: 1, scenarios: {a: {}, b: {parameters: {q: 2}}}}
  - analyze: {formulas: true, over: {q: {from: 1, to: 2}}}
