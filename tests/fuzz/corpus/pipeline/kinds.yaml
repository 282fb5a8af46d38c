time: {to: 2}
steps:
  - solve: {id: a, model: {parameters: {tau: 1}, initial: {y: 1}, history: {y: t}, equations: {y: "y(t - tau) - delay(y^2, 2)"}}}
  - solve: {id: b, model: {order: {y: 0.5}, initial: {y: 1}, equations: {y: -y}}, method: ham, vary: {hbar: {from: -2, to: 0, points: 3}}}
  - sweep: {model: {initial: {A: 1, B: 0}, flows: [2 A -> B: {rate: A, noise: A}]}, samples: 4, sampler: lhs, sensitivity: prcc, over: {A: {uniform: [1, 2]}}}
