"""Benchmarks of speed and memory against other tools: python -m experiments.benchmarks"""
