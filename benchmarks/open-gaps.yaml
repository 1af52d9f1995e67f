name: open-gaps
description: Power planning with so many rows that version 0.1 leaves a gap after a minute.
instances:
  - {family: ccmpp, periods: [100, 150], scenarios: 1000, epsilon: 0.2}
settings: [auto]
time_limit: 60
