"""What `gateway serve` and `gateway worker` run: the HTTP server and the periodic tasks."""
