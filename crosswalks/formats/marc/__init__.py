"""MARC 21 and UNIMARC: one record model behind every serialisation and character set."""
