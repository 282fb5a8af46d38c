# Sreepal (undated). See docs/papers.md for what reproduces.
title: The Taylor series of the SIR model with demography, after Sreepal
model: sir-demography
time: {to: 1, step: 0.2}
steps:
  # The formulas, and Table 1.
  - solve: {id: numerical, options: {rtol: 1e-14}}
  - solve: {id: tsm, method: tsm, options: {degree: 2, formulas: true}}
  - compare: {id: table1, reference: numerical}

  # Figures 1 to 9. The paper's text does not give the varied values, so these are ours.
  - solve: {id: beta-numerical, vary: &beta {beta: [0.0001, 0.01, 0.02]}}
  - solve: {id: beta-tsm, method: tsm, options: {degree: 2}, vary: *beta}
  - solve: {id: mu-numerical, vary: &mu {mu: [0.02, 0.05, 0.1]}}
  - solve: {id: mu-tsm, method: tsm, options: {degree: 2}, vary: *mu}
  - solve: {id: gamma-numerical, vary: &gamma {gamma: [0.045, 0.1, 0.2]}}
  - solve: {id: gamma-tsm, method: tsm, options: {degree: 2}, vary: *gamma}

  - report:
      names: {tsm: series, "*-numerical": "", "*-tsm": ""}
      side_by_side:
        - {id: values, title: "Table 1: the numerical solution and the series",
           table: [numerical, tsm], down: t, columns: [S, I, R]}
      plots:
        - &by-beta {id: figure1, title: "Figure 1: S as $beta$ varies", y: [S],
            caption: "Lines are the numerical solution, and points the series of degree 2.",
            table: beta-numerical, layers: [{table: beta-tsm, mark: points}]}
        - &by-mu {id: figure2, title: "Figure 2: S as $mu$ varies", y: [S],
            caption: "Lines are the numerical solution, and points the series of degree 2.",
            table: mu-numerical, layers: [{table: mu-tsm, mark: points}]}
        - &by-gamma {id: figure3, title: "Figure 3: S as $gamma$ varies", y: [S],
            caption: "Lines are the numerical solution, and points the series of degree 2.",
            table: gamma-numerical, layers: [{table: gamma-tsm, mark: points}]}
        - {<<: *by-beta, id: figure4, title: "Figure 4: I as $beta$ varies", y: [I]}
        - {<<: *by-mu, id: figure5, title: "Figure 5: I as $mu$ varies", y: [I]}
        - {<<: *by-gamma, id: figure6, title: "Figure 6: I as $gamma$ varies", y: [I]}
        - {<<: *by-beta, id: figure7, title: "Figure 7: R as $beta$ varies", y: [R]}
        - {<<: *by-mu, id: figure8, title: "Figure 8: R as $mu$ varies", y: [R]}
        - {<<: *by-gamma, id: figure9, title: "Figure 9: R as $gamma$ varies", y: [R]}
