name: table4
description: Table 4 of the paper, approximate against exact fixing, on 450 generated instances.
instances:
  - {family: ccrp, resources: 20, customers: 30, scenarios: &n [1000, 2000, 3000], epsilon: &risks [0.1, 0.15, 0.2], seed: &five [0, 1, 2, 3, 4]}
  - {family: ccrp, resources: 40, customers: 50, scenarios: *n, epsilon: *risks, seed: *five}
  - {family: ccrp, resources: 50, customers: 100, scenarios: *n, epsilon: *risks, seed: *five}
  - {family: ccmpp, periods: [10, 20, 30], scenarios: *n, epsilon: [0.05, 0.1, 0.2], seed: *five}
  - {family: ccls, periods: [5, 10, 15, 20], scenarios: *n, epsilon: [0.05, 0.1, 0.2], seed: *five}
settings: [db-opf, db-eopf]
time_limit: 24h
