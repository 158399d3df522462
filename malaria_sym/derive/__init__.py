"""One module a result. `analysis.Analysis` runs them on demand."""
