"""Suites: their files, their plan, the processes that run them, and the results folder."""
