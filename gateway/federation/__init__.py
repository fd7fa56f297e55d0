"""Live search of SRU partners. They are asked when a reader searches; nothing is stored."""
