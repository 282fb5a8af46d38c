# Agustine, Hoseana and Yong (2025). See docs/papers.md for what reproduces.
title: Two epidemic peaks by the Taylor matrix method, after Agustine, Hoseana and Yong (2025)
model: sir-saturated
time: {to: 100, step: 0.1}
steps:
  # The solution, on its way to a limit cycle.
  - solve: {id: orbit, time: {to: 1500, step: 1}}

  # The first peak. In the comparisons, sum_abs and at_peak of I are the paper's E1 and E2.
  - solve: {id: rk4-first, method: rk4, options: {step: 0.1}}
  - solve: {id: matrix1, method: taylor-matrix, vary: &degrees {degree: [2, 3, 4, 5, 6, 7, 8]}}
  - solve: {id: dtm1, method: dtm, vary: *degrees}
  - compare: {id: table1, runs: [matrix1, dtm1], reference: rk4-first}

  # The second peak, from the paper's rounded state at t = 230.
  - solve:
      <<: &restart
        initial: {S: 70, I: 75, R: 167}
        time: {from: 230, to: 330, step: 0.1}
      id: rk4-second
      method: rk4
      options: {step: 0.1}
  - solve: {<<: *restart, id: matrix2, method: taylor-matrix, vary: *degrees}
  - solve: {<<: *restart, id: dtm2, method: dtm, vary: *degrees}
  - compare: {id: table2, runs: [matrix2, dtm2], reference: rk4-second}

  # Left open by the authors: the second peak from the first start. Their methods reach it in
  # pieces, and Chebyshev points reach it with a single polynomial.
  - solve: {id: both, time: &both {to: 330, step: 0.5}}
  - solve: {id: matrix-pieces, time: *both, method: taylor-matrix, options: {degree: 8, pieces: 33}}
  - solve: {id: dtm-pieces, time: *both, method: dtm, options: {degree: 8, pieces: 33}}
  - solve: {id: one-polynomial, time: *both, method: chebyshev, options: {degree: 100}}
  - compare: {id: both-peaks, runs: [matrix-pieces, dtm-pieces, one-polynomial], reference: both}

  - report:
      names: {"rk4-*": RK4, matrix1: Taylor matrix, matrix2: Taylor matrix, dtm1: DTM, dtm2: DTM}
      side_by_side:
        - &errors {id: errors1, title: "Table 1: E1, E2 and the time, at the first peak",
                   table: table1, where: {state: I}, down: degree, across: method,
                   columns: [sum_abs, at_peak, seconds]}
        - {<<: *errors, id: errors2, title: "Table 2: the same at the second peak", table: table2}
      plots:
        - {id: figure2, title: "Figure 2: the solution", table: orbit, y: [S, I, R]}
        - {id: figure3a, title: "Figure 3a: Taylor matrix, first peak", table: [rk4-first, matrix1], y: [I]}
        - {id: figure3b, title: "Figure 3b: Taylor matrix, second peak", table: [rk4-second, matrix2], y: [I]}
        - {id: figure4a, title: "Figure 4a: DTM, first peak", table: [rk4-first, dtm1], y: [I]}
        - {id: figure4b, title: "Figure 4b: DTM, second peak", table: [rk4-second, dtm2], y: [I]}
        - &e1 {id: figure5a, title: "Figure 5a: E1, first peak", table: table1, where: {state: I},
               x: degree, y: [sum_abs], y_label: $E_1$, split: method, mark: line-points, log: y}
        - &e2 {<<: *e1, id: figure5b, title: "Figure 5b: E2, first peak", y: [at_peak], y_label: $E_2$}
        - {<<: *e1, id: figure6a, title: "Figure 6a: E1, second peak", table: table2}
        - {<<: *e2, id: figure6b, title: "Figure 6b: E2, second peak", table: table2}
