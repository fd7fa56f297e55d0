"""Partners that offer only SRU. They are asked when a reader searches, and nothing is stored."""
