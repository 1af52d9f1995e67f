name: strategies
description: The strategies of this package beside the built-in ones.
instances:
  - {family: ccmpp, periods: [10, 15], scenarios: 500, epsilon: 0.15, seed: [0, 1, 2, 3]}
settings:
  - db
  - {name: db+quantile, preset: db, fixing: quantile}
  - db-opf
  - {name: most-infeasible+opf, preset: db-opf, select: most-infeasible}
  - {name: balanced+opf, preset: db-opf, branching: balanced}
time_limit: 30
