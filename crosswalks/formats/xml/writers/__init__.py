"""Writers of Dublin Core, MODS and OpenAIRE XML."""
