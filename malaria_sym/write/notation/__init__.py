"""Formulas and sentences for people to read: as plain text, and as TeX broken into lines."""
