title: Does one imported case start an outbreak?
model:
  parameters: {R0: 2, gamma: 1/5, N: 5000}
  initial: {S: N - 1, I: 1, R: 0}
  flows:
    - S -> I: R0*gamma*S*I/N
    - I -> R: gamma*I
  infected: [I]
time: {to: 200, step: 1}
steps:
  - sweep:
      id: paths
      method: gillespie
      replicates: 2000
      bands: [I]
      measure: {most: peak(I)}
  # While few are infected the model is a branching process, which survives with chance 1 - 1/R0.
  - sweep:
      id: chance
      method: gillespie
      over: {R0: [1.5, 2, 2.5, 3, 4]}
      replicates: 2000
      events: [{when: R + I >= 100, stop: true}]
      measure:
        simulated: final(if(R + I >= 100, 1, 0))
        branching: final(1 - 1/R0)
      members: false
  - report:
      plots:
        - {table: chance.means, x: R0, y: mean, split: measure, mark: line-points, title: The chance of an outbreak}
