# An SIR model with Caputo derivatives, in the manner of the papers that solve one by the Laplace
# Adomian decomposition method: the solution for several orders, and the series beside the reference.
title: A fractional SIR model
model:
  order: alpha
  parameters: {alpha: 0.8, beta: 0.5, gamma: 0.2}
  initial: {S: 0.99, I: 0.01, R: 0}
  flows:
    - S -> I: beta*S*I
    - I -> R: gamma*I
  infected: [I]
time: {to: 100}
steps:
  - solve: {id: orders, vary: {alpha: [0.7, 0.8, 0.9, 1]}}
  - analyze: {id: threshold}

  # The series is in powers of t^alpha, and holds only near the start.
  - solve: {id: ladm, method: ladm, time: &near {to: 5, step: 0.5}, vary: {options.order: [3, 5, 10]}}
  - solve: {id: adams, method: fractional-adams, time: *near, options: {step: 0.01}}
  - compare: {id: errors, runs: [ladm, adams]}
  - report:
      names: {"ladm*": LADM, adams: Adams PECE}
