"""One module for each background duty; see `gateway.worker`."""
