"""A dense simplex method for small LPs that change a little between solves.

HiGHS takes about 0.4 ms for such a solve, nearly all of it in setting up. This takes a tenth of
that. It is not trusted: each answer is checked on the LP's own numbers, and HiGHS takes over for
good if that check cannot be passed.
"""
