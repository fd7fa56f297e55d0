"""Small value types that every layer of the application shares."""
