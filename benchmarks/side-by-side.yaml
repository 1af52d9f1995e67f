name: side-by-side
description: boxcut against db-opf, on the authors' instances at n = 1000.
instances:
  - files: ["${CCPBENCH_DATA}/**/[123]0-1000-0.ccmpp", "${CCPBENCH_DATA}/**/*-1000-0.ccls"]
    epsilon: [0.2, 0.1]
settings: [db-opf, boxcut]
optima: ../suites/published-optima.csv
time_limit: 300
