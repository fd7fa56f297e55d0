"""The relation graph: the public records as RDF, and SPARQL queries over it."""
