"""Changes to stored records that the search index and the query sets must follow."""
