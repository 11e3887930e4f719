"""Readers, one module a format, and the demand store."""
