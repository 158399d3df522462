"""Model files, formulas, pasted equations and SBML."""
