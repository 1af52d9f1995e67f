name: quick
description: A first look, in about a minute of solving.
instances:
  - {family: ccmpp, periods: [10, 20], scenarios: 500, epsilon: 0.1, seed: [0, 1]}
  - {family: ccls, periods: [5, 10], scenarios: 500, epsilon: 0.1}
  - {family: ccrp, resources: 20, customers: 30, scenarios: 500, epsilon: 0.1}
  - {family: transport, suppliers: 10, customers: 20, scenarios: 500, epsilon: 0.1}
settings: [mix, db-opf, levels, boxcut]
time_limit: 20
