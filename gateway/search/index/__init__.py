"""The tantivy index: its schema and files, and keeping it in step with the store."""
