"""The live dashboard. It reads only the results folder, so `run` and `watch` show the same."""
