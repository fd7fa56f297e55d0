"""Publishing to other systems: OAI-PMH, feeds, sitemaps, exports and the resolver."""
