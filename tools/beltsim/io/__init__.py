"""Reads and writes files: results, measurements, text and CSV, with their units and dates."""
