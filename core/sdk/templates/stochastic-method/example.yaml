title: Outbreaks by my-stochastic-method
model:
  initial: {S: 100, I: 1, R: 0}
  flows: {S -> I: 0.005*S*I, I -> R: 0.2*I}
  infected: [I]
time: {to: 200, step: 1}
steps:
  - sweep: {method: "my-stochastic-method", replicates: 2000, bands: [I], measure: {size: final(R)}}
