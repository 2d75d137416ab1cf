"""Fits a model to the measurements of 2011 to 2015."""
