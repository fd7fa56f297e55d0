"""The asset store: the bytes of deposited files, named by their SHA-256."""
