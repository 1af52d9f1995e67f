"""The problem, its reductions, the plugin contracts and the checks. Imports no solver."""
