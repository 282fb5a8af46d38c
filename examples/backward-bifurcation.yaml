# SIS with a leaky vaccine, after Kribs-Zaleta and Velasco-Hernández (2000). At beta = 1.05, R0 is
# below 1, yet a large outbreak persists: the endemic branch bends back to a fold at beta = 1.006.
title: A backward bifurcation
model:
  parameters: {beta: 1.05, gamma: 0.3, mu: 0.01, phi: 0.2, theta: 0.01, sigma: 0.2}
  initial: {S: 0.1, I: 0.01, V: 1 - S - I}
  flows:
    - -> S: mu
    - S -> I: beta*S*I
    - V -> I: sigma*beta*V*I
    - I -> S: gamma*I
    - S -> V: phi*S
    - V -> S: theta*V
    - S ->: mu*S
    - I ->: mu*I
    - V ->: mu*V
  infected: [I]
time: {to: 400}
steps:
  - analyze: {id: threshold, formulas: true, over: {beta: {from: 0.8, to: 1.4}}}
  - solve: {id: outbreaks, vary: {I: [0.01, 0.05, 0.1, 0.5]}}
  - report: {}
