\ How many trays to bake overnight, and how many to buy in at a higher price.
\ The columns of demand.csv replace the right-hand sides of the rows they are named after.
Minimize
 cost: 18 bake_bread + 12 bake_rolls + 30 bake_pastry + 45 bake_cake
     + 31 buy_bread + 22 buy_rolls + 48 buy_pastry
Subject To
 bread:  bake_bread + buy_bread >= 0
 rolls:  bake_rolls + buy_rolls >= 0
 pastry: bake_pastry + buy_pastry >= 0
 cake:   bake_cake >= 0
 oven:   40 bake_bread + 15 bake_rolls + 20 bake_pastry + 50 bake_cake <= 4800
Bounds
 buy_bread <= 40
 buy_rolls <= 40
 buy_pastry <= 25
General
 bake_bread bake_rolls bake_pastry bake_cake buy_bread buy_rolls buy_pastry
End
