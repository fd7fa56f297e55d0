"""Round trips: importing one of the gateway's own exports gives the same record again."""
