"""Channels: they make received values from codewords, and costs from received values."""
