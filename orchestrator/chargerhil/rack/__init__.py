"""Sharing benches among jobs, on one host or through labgrid.

It may import `faults` and everything below it.
"""
