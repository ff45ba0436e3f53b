"""The commands: each reads a file, has it analysed, and saves what comes of it."""
