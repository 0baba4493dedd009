"""The reproduction of the thesis: experiments, stored results, figures, tables, claims and the report."""
