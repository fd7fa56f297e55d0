"""A library's own attributes and mappings, and bringing what is stored into line with them."""
