name: largest
description: boxcut at the paper's largest sizes, and far beyond them in n.
instances:
  - {family: ccmpp, periods: 30, scenarios: 3000, epsilon: 0.2, seed: &five [0, 1, 2, 3, 4]}
  - {family: ccls, periods: 20, scenarios: 3000, epsilon: 0.2, seed: *five}
  - {family: ccrp, resources: 50, customers: 100, scenarios: 3000, epsilon: 0.2, seed: *five}
  - {family: ccmpp, periods: 20, scenarios: 30000, epsilon: 0.05, seed: &three [0, 1, 2]}
  - {family: ccmpp, periods: 10, scenarios: 1000000, epsilon: 0.05, seed: *three}
settings: [boxcut]
group_by: [family, n]
time_limit: 120
memory_limit: 2GB
