"""XML on its way in: cutting files into records, telling their kind, and paths into them."""
