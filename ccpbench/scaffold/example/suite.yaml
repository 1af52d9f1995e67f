name: bakery
description: Three solvers on the bakery, at three levels of risk.
instances:
  - model: bakery.lp
    scenarios: demand.csv
    epsilon: [0.05, 0.1, 0.2]
settings: [mix, db-opf, boxcut]
time_limit: 60
