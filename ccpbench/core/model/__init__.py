"""The problem, its scaling, and the check of a solution."""
