# Set CCPBENCH_DATA to a folder that holds these files. docs/coefficients.md credits their data.
name: knapsack
description: A knapsack of 20 items and 10 rows with random weights, against plain big-M in HiGHS.
instances:
  - model: &models ["${CCPBENCH_DATA}/**/fractional.lp", "${CCPBENCH_DATA}/**/binary.lp"]
    scenarios: ${CCPBENCH_DATA}/**/weights-100.csv
    epsilon: [0.1, 0.2]
  - model: *models
    scenarios: ${CCPBENCH_DATA}/**/weights-500.csv
    epsilon: 0.05
plugins: ../suites/peer.py
settings: [plain, db, auto]
time_limit: 60
