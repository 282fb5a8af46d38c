# SIRS with immunity of a fixed length. If immunity is short, the epidemic settles. Past a Hopf
# point, near 28 days, it returns in waves for ever.
title: Waves from a delay
model:
  parameters: {beta: 0.6, gamma: 0.2, mu: 0.001, tau: 60}
  initial: {S: 0.99, I: 0.01, R: 0}
  history: {I: 0}           # nobody was ill before the start, so nobody is about to lose immunity
  flows:
    - -> S: mu
    - S -> I: beta*S*I
    - I -> R: gamma*I
    - R -> S: gamma*exp(-mu*tau)*I(t - tau)
    - S ->: mu*S
    - I ->: mu*I
    - R ->: mu*R
  infected: [I]
time: {to: 600}
steps:
  - solve: {id: immunity, vary: {tau: [10, 30, 60]}}
  - analyze: {id: stability, over: {tau: {from: 5, to: 60, points: 30}}}
  - report: {}
