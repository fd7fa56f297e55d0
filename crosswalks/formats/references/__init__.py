"""Reading what reference managers and DOI agencies export: RIS, BibTeX and three kinds of JSON."""
