"""Making a mapping by choosing: what the records hold, what is proposed, and the TOML for it."""
