"""Measure how well `learn` recovers known models from the logs that they generate."""
