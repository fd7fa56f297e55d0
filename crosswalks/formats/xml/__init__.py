"""XML formats: Dublin Core, MODS, DataCite, DSpace, FOXML, OpenAIRE and wrappers such as METS."""
