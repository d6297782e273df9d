"""The .cfg format: text to rules, rules to a grammar in normal form, and a grammar back to text."""
