name: table5
description: Table 5 of the paper, the effect of the dimension m, on 270 generated instances.
instances:
  - family: ccmpp
    periods: [10, 20, 30, 50, 100, 150]
    scenarios: [1000, 2000, 3000]
    epsilon: [0.05, 0.1, 0.2]
    seed: [0, 1, 2, 3, 4]
settings: [mix, mix-sdi, db, db-opf]
group_by: m
time_limit: 4h
