"""Between what a user calls a code and its grammar: names, paths and modifiers in, and files out."""
