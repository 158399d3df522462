"""Named forms, sparse elimination, exact zero and sign tests. Knows no epidemiology."""
