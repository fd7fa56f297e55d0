"""Writers of RDF/XML, Turtle, N-Triples and JSON-LD."""
