name: coefficients
description: Random coefficients, with what tightening, star inequalities and dominance each bring.
instances:
  - {family: knapsack, items: 20, resources: 5, scenarios: 100, binary: [true, false], epsilon: 0.1, seed: &two [0, 1]}
  - {family: portfolio, assets: 10, scenarios: [100, 200], epsilon: 0.1, seed: *two}
plugins: peer.py
settings:
  - plain
  - bigm
  - {name: tightened, preset: mix, mixing: false}
  - {name: tightened-db, preset: db, mixing: false}
  - mix
  - db
  - auto
baseline: bigm
time_limit: 30
