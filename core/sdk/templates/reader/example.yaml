title: A model read by my-reader, against its exact solution
model: sis.flows
time: {to: 60, step: 1}
steps:
  - solve: {id: run}
  - compare:
      # I is logistic, with the rate beta - gamma and the limit N (1 - gamma/beta).
      exact: {I: 600/(1 + 599*exp(-0.3*t))}
      expect: {max_abs: 1e-5}
