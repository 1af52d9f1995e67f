"""The built-in solvers. Each package is a plugin, and imports its solver only when used."""
