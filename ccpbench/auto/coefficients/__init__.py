"""What auto does with random coefficients: a search of its own, in turns with HiGHS."""
