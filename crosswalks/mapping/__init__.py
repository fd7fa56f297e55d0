"""The mapping language, and the engine that applies it."""
