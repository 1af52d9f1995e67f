name: reproduction-small
description: cpsat, with auto as a check of its optima, on 32 generated instances with n = 500 or 1,000.
instances:
  - {family: ccmpp, periods: [10, 20, 30], scenarios: 500, epsilon: [0.05, 0.1], seed: &two [0, 1]}
  - {family: ccls, periods: [5, 10, 15], scenarios: 500, epsilon: [0.1, 0.2], seed: *two}
  - {family: ccrp, resources: 20, customers: 30, scenarios: 1000, epsilon: [0.1, 0.2], seed: *two}
  - {family: ccrp, resources: 40, customers: 50, scenarios: 1000, epsilon: [0.1, 0.2], seed: *two}
settings: [cpsat, auto]
time_limit: 60
