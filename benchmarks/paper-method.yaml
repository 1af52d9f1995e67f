name: paper-method
description: db-opf against the authors' own times, on their instances at n = 1000 and epsilon 0.05.
instances:
  - files: ["${CCPBENCH_DATA}/**/*-1000-0.ccls", "${CCPBENCH_DATA}/**/[123]0-1000-0.ccmpp"]
    epsilon: 0.05
settings: [mix, db-opf, cpsat, {name: cpsat-no-clauses, preset: cpsat, if_then: false}]
optima: ../suites/published-optima.csv
time_limit: 60
