"""Flux, dose and charging on an orbit. docs/orbits.md is the guide."""
