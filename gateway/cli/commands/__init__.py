"""One module for each family of commands, which it lists as `COMMANDS`."""
