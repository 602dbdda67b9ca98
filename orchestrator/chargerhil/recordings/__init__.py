"""Recordings: importing logs, and `fit`, `compare` and `export`.

It may import `charger`, `link` and `files`.
"""
