"""Compartments, flows and parameters: immutable, validated, each with its place in a file."""
