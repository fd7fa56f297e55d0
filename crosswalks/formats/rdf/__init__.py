"""RDF: readers and writers of its four syntaxes, and the splitting of a graph into records."""
