# Secer, Ozdemir and Bayram (2018). See docs/papers.md for what reproduces.
title: Hermite collocation for the SIR model, after Secer, Ozdemir and Bayram (2018)
model: sir
time: {to: 1, step: 0.1}
steps:
  - solve: {id: exact, options: {rtol: 1e-14}}
  - solve: {id: hcm, method: hermite, options: {degree: 5}}
  - solve: {id: hpm, method: hpm, options: {order: 5}}
  - solve: {id: ladm, method: ladm, options: {order: 5}}
  - compare: {id: errors, reference: exact}

  # For the figures, the same polynomials at times between the collocation points.
  - solve: {id: hcm-curve, method: hermite, options: {degree: 5}, time: &fine {points: 200, to: 1}}
  - solve: {id: hpm-curve, method: hpm, options: {order: 5}, time: *fine}

  - report:
      digits: {"*residual": 4, "*": 10}
      names: {"hcm*": Hermite, "hpm*": HPM, ladm: LADM}
      plots:
        - &residual {id: figure1, title: "Figure 1: the residual of S", y: [S], log: y,
                     table: [hcm-curve.residuals, hpm-curve.residuals],
                     caption: "LADM gives the same polynomial as HPM, and so the same curve."}
        - {<<: *residual, id: figure2, title: "Figure 2: the residual of I", y: [I]}
        - {<<: *residual, id: figure3, title: "Figure 3: the residual of R", y: [R]}
      side_by_side:
        - &values {id: table1, title: "Table 1: S and its residual", columns: [S], down: t,
                   table: [hpm, hpm.residuals, hcm, hcm.residuals, ladm, ladm.residuals]}
        - {<<: *values, id: table2, title: "Table 2: I and its residual", columns: [I]}
        - {<<: *values, id: table3, title: "Table 3: R and its residual", columns: [R]}
