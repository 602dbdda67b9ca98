"""Verdicts, and every way to write them: JSON, JUnit, terminal and HTML.

It may import `bench` and everything below it.
"""
