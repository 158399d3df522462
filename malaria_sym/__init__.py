"""Symbolic derivation and verification for compartmental disease models."""
