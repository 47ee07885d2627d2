"""Measure what given seeds achieve: their spread, its forecast, and the worth of each seed."""
