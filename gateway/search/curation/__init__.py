"""What librarians add to search: synonyms, and decisions on duplicates."""
