name: dimension
description: Many random rows, where every method is at its weakest.
instances:
  - {family: ccmpp, periods: [50, 100, 150], scenarios: 1000, epsilon: [0.05, 0.1, 0.2]}
settings: [db-opf, levels, boxcut, auto]
group_by: m
time_limit: 60
