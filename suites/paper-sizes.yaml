name: paper-sizes
description: The default on 450 generated instances of the paper's sizes. Nothing was tuned on these seeds.
instances:
  - {family: ccrp, resources: 20, customers: 30, scenarios: &n [1000, 2000, 3000], epsilon: &risks [0.1, 0.15, 0.2], seed: &five [500, 501, 502, 503, 504]}
  - {family: ccrp, resources: 40, customers: 50, scenarios: *n, epsilon: *risks, seed: *five}
  - {family: ccrp, resources: 50, customers: 100, scenarios: *n, epsilon: *risks, seed: *five}
  - {family: ccmpp, periods: [10, 20, 30], scenarios: *n, epsilon: [0.05, 0.1, 0.2], seed: *five}
  - {family: ccls, periods: [5, 10, 15, 20], scenarios: *n, epsilon: [0.05, 0.1, 0.2], seed: *five}
settings: [auto]
time_limit: 300
