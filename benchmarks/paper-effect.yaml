name: paper-effect
description: mix against db-opf, on 13 of the authors' instances that their B&C+MIX solves within 800 s.
instances:
  - files: ["${CCPBENCH_DATA}/**/*-1000-0.ccls", "${CCPBENCH_DATA}/**/[123]0-1000-0.ccmpp"]
    epsilon: 0.1
  - files:
      - ${CCPBENCH_DATA}/**/5-1000-0.ccls
      - ${CCPBENCH_DATA}/**/10-1000-0.ccls
      - ${CCPBENCH_DATA}/**/[13]0-1000-0.ccmpp
    epsilon: 0.2
  - files: ${CCPBENCH_DATA}/**/5-3000-0.ccls
    epsilon: [0.1, 0.2]
settings: [mix, db-opf]
optima: ../suites/published-optima.csv
time_limit: 300
