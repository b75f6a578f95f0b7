"""Assertions that print their result."""
