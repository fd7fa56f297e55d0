"""Citation formats for reference managers: RIS and BibTeX."""
