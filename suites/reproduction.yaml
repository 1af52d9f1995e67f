name: reproduction
description: The paper's experiments scaled down, with eleven presets. Under an hour with two jobs.
instances:
  - {family: ccmpp, periods: [10, 20, 30], scenarios: 1000, epsilon: 0.1, seed: &two [0, 1]}
  - {family: ccls, periods: 5, scenarios: 2000, epsilon: 0.2, seed: *two}
  - {family: ccls, periods: 10, scenarios: 2000, epsilon: 0.1, seed: *two}
  - {family: ccrp, resources: 20, customers: 30, scenarios: 1000, epsilon: [0.15, 0.2], seed: *two}
settings: [bigm, mix, mix-di, mix-sdi, db, db-opf, db-eopf, levels, cpsat, boxcut, auto]
baseline: mix
time_limit: 60
