"""What SCIP and auto share for random coefficients. docs/coefficients.md describes the method."""
