# Tortorelli and Gigante (2026). See docs/papers.md for what reproduces, and for how the rates and
# the start were recovered. In the paper's SIRS results, N stands for the degree N + 1.
title: Adaptive power series for SIRS and SEIRS, after Tortorelli and Gigante (2026)
model: sirs
steps:
  # Figure 1: the geometric series near the edge of its interval. Here y = 1/(1 - x) with x = -t.
  - solve:
      <<: &geometric
        model: {name: geometric, initial: {y: 1}, equations: {y: -y^2}}
        time: {to: 1.05, step: 0.005}
      id: quotient
  - solve: {<<: *geometric, id: geometric, method: dtm, vary: {degree: [15, 30, 45]}}

  # Figure 2: the radii, and what becomes of a series beyond them.
  - solve:
      id: radii
      parameters: &single {beta: 1/4, gamma: 1/15, eta: 1/70}
      time: {to: 8, step: 1}
      method: power-series
      options: {degree: 61}
      coefficients: true
  - solve: {id: exact, parameters: *single, time: &past {to: 20, step: 0.1}}
  - solve: {id: series, parameters: *single, time: *past, method: dtm, vary: {degree: [16, 31, 46]}}
  - compare: {id: one-interval, runs: [series], reference: exact}

  # Figure 3: Galerkin's coefficients against Taylor's, with the rates that the paper states.
  - solve: &galerkin
      id: galerkin8
      time: {to: 8, step: 1}
      method: galerkin
      options: {degree: 10, compare_series: true}
  - solve: {<<: *galerkin, id: galerkin4, time: {to: 4, step: 1}}
  - solve: {<<: *galerkin, id: galerkin12, time: {to: 12, step: 1}}

  # Figure 4: fixed steps, and the error against step and degree.
  - solve:
      id: endemic
      parameters: &endemic {beta: 1/3, gamma: 1/5, eta: 1/120}
      time: {to: 1000, step: 1}
      method: power-series
      options: {step: 8, degree: 46}
  - solve:
      id: fixed
      parameters: *endemic
      time: {to: 1000, step: 5}
      method: power-series
      vary: {step: [8, 9, 10, 11], degree: [3, 6, 11, 16, 21, 26, 31, 36, 41, 46, 51, 56, 61]}
  - compare: {id: fixed-steps, runs: [fixed]}

  # Tables 1 and 2: the relative distance from the endemic equilibrium, at t = 999 and 1999.
  - solve:
      id: settle
      parameters: *endemic
      time: {at: [999, 1999]}
      method: power-series
      vary: {step: [13, 12, 6], degree: [6, 41]}
      outputs: {S_off: abs(S/0.6 - 1), I_off: abs(I/0.016 - 1), R_off: abs(R/0.384 - 1)}

  # Figures 5 and 6: SEIRS by the adaptive rule.
  - solve: {id: seirs, model: seirs, time: &days {to: 400, step: 1}, options: {rtol: 1e-14}}
  - solve:
      id: adaptive
      model: seirs
      time: *days
      method: power-series
      vary: {degree: [25, 35, 45], safety: [0.9, 0.8, 0.7, 0.6]}
  - compare: {id: adaptive-steps, runs: [adaptive], reference: seirs}
  # With a safety factor of 1 the steps are chaotic: before t = 400, rounding decides the outcome.
  - solve:
      id: edge
      model: seirs
      time: {to: 200, step: 1}
      method: power-series
      options: {safety: 1}
      vary: {degree: [25, 35, 45]}
  - compare: {id: whole-radius, runs: [edge]}

  - report:
      names: {quotient: $1/(1 + t)$, geometric: "", series: "", fixed: "", settle: "", adaptive: "",
              edge: the whole radius, galerkin4: Galerkin to 4, galerkin8: Galerkin to 8, galerkin12: Galerkin to 12}
      side_by_side:
        - &off {id: table1, title: "Table 1: relative distance from equilibrium at t = 999",
                table: settle, where: {t: 999}, down: run, columns: [S_off, I_off, R_off]}
        - {<<: *off, id: table2, title: "Table 2: the same at t = 1999", where: {t: 1999}}
      plots:
        - {id: figure1, title: "Figure 1: the geometric series, of radius 1",
           table: [quotient, geometric], y: [y]}
        - &past-radius {id: figure2b, title: "Figure 2b: S, of radius 16.03", table: [exact, series], y: [S]}
        - {<<: *past-radius, id: figure2c, title: "Figure 2c: I, of radius 16.04", y: [I]}
        - {<<: *past-radius, id: figure2d, title: "Figure 2d: R, of radius 16.75", y: [R]}
        - {id: figure3a, title: "Figure 3a: Galerkin's coefficients against Taylor's, on [0, 8]",
           table: galerkin8.series, x: power, y: [rel_difference], split: state, mark: line-points, log: y,
           y_label: relative difference}
        - {id: figure3b, title: "Figure 3b: the Taylor polynomial in Galerkin's equations",
           table: [galerkin4.defect, galerkin8.defect, galerkin12.defect], x: degree, y: [defect],
           mark: line-points, log: y}
        - {id: figure4a, title: "Figure 4a: SIRS in steps of 8", table: endemic, y: [S, I, R]}
        - {id: figure4b, title: "Figure 4b: the error in I against degree and step", table: fixed-steps,
           where: {state: I}, x: degree, y: [rel_l2], split: step, mark: line-points, log: y,
           y_label: relative error in $I$}
        - {id: figure5, title: "Figure 5: SEIRS", table: "adaptive[degree=45,safety=0.6]", y: [S, E, I, R]}
        - &lengths {id: figure6a, title: "Figure 6a: the steps at degree 25", where: {state: S},
            table: ["edge[degree=25].intervals", "adaptive[degree=25,*].intervals"],
            x: from, y: [length], mark: line-points, x_label: t, y_label: length of the step}
        - {<<: *lengths, id: figure6b, title: "Figure 6b: the steps at degree 35",
           table: ["edge[degree=35].intervals", "adaptive[degree=35,*].intervals"]}
        - {<<: *lengths, id: figure6c, title: "Figure 6c: the steps at degree 45",
           table: ["edge[degree=45].intervals", "adaptive[degree=45,*].intervals"]}
