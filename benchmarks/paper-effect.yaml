name: paper-effect
description: mix against db-opf, on the authors' instances at n = 1000 and epsilon 0.1.
instances:
  - files: ["${CCPBENCH_DATA}/**/*-1000-0.ccls", "${CCPBENCH_DATA}/**/[123]0-1000-0.ccmpp"]
    epsilon: 0.1
settings: [mix, db-opf]
optima: ../suites/published-optima.csv
time_limit: 300
