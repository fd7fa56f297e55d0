"""What the gateway shows to other machines: OAI-PMH, sets, feeds and permanent links."""
