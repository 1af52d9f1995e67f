name: peers
description: HiGHS as an outside peer of SCIP and boxcut.
instances:
  - {family: ccmpp, periods: [10, 20], scenarios: 1000, epsilon: 0.1}
  - {family: ccls, periods: [5, 10], scenarios: 1000, epsilon: 0.1}
  - {family: ccrp, resources: 20, customers: 30, scenarios: 1000, epsilon: 0.1}
  - {family: transport, suppliers: 20, customers: 50, scenarios: 1000, epsilon: 0.1}
settings: [highs-levels, highs-bigm, levels, boxcut]
time_limit: 30
