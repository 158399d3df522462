"""Terminal, JSON, LaTeX, HTML, figures and code. These render and never derive."""
