"""A user's own problem: an LP or MPS model, and a table of scenarios."""
