"""Statistics, tables, figures and the HTML page for a results folder."""
