"""The XML and RDF namespaces that more than one package needs."""

DC = "http://purl.org/dc/elements/1.1/"
DCTERMS = "http://purl.org/dc/terms/"
MARCXML = "http://www.loc.gov/MARC21/slim"
MODS = "http://www.loc.gov/mods/v3"
OAI = "http://www.openarchives.org/OAI/2.0/"
OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
PROVENANCE = "http://www.openarchives.org/OAI/2.0/provenance"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XML = "http://www.w3.org/XML/1998/namespace"
XSI = "http://www.w3.org/2001/XMLSchema-instance"

# DCMI leaves the container of qualified Dublin Core to each application.
QDC = "urn:oai-gateway:qdc:1"
