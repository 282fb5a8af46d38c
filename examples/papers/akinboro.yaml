# Akinboro, Alao and Akinpelu (2014). See docs/papers.md for what reproduces.
title: Differential transform and variational iteration, after Akinboro, Alao and Akinpelu (2014)
model: sir-contact
time: {to: 1, step: 0.05}
steps:
  # Case 1: a closed population.
  - solve: {id: dtm1, method: dtm, options: {degree: 4}}
  - solve: {id: vim1, method: vim, vary: {iterations: [1, 2, 3]}}
  - compare: {id: case1, runs: [dtm1, vim1]}

  # Case 2: with births and deaths.
  - solve: {id: dtm2, model: sir-vital, method: dtm, options: {degree: 4}}
  - solve: {id: vim2, model: sir-vital, method: vim, vary: {iterations: [1, 2, 3]}}
  - compare: {id: case2, runs: [dtm2, vim2]}

  - report:
      digits: 8
      names: {"dtm*": DTM, "vim*": VIM, case1: case 1, case2: case 2}
      side_by_side:
        - &case1 {id: S1, title: "Case 1: the coefficients of S", where: {state: S},
                  table: [dtm1.coefficients, vim1.coefficients], down: power, columns: [value]}
        - {<<: *case1, id: I1, title: "Case 1: the coefficients of I", where: {state: I}}
        - {<<: *case1, id: R1, title: "Case 1: the coefficients of R", where: {state: R}}
        - &case2 {id: S2, title: "Case 2: the coefficients of S", where: {state: S},
                  table: [dtm2.coefficients, vim2.coefficients], down: power, columns: [value]}
        - {<<: *case2, id: I2, title: "Case 2: the coefficients of I", where: {state: I}}
        - {<<: *case2, id: R2, title: "Case 2: the coefficients of R", where: {state: R}}
