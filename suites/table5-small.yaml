name: table5-small
description: Table 5 of the paper scaled down, the effect of the dimension m, on 18 generated instances.
instances:
  - family: ccmpp
    periods: [10, 20, 30, 50, 100, 150]
    scenarios: 400
    epsilon: 0.1
    seed: [0, 1, 2]
settings: [mix, mix-sdi, db, db-opf]
group_by: m
time_limit: 45
