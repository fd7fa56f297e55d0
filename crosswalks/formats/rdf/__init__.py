"""RDF: its four syntaxes, and how a graph is cut into records."""
