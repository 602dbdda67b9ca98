"""Benches behind one interface: `virtual`, `real`, and `serve`, which makes the first look like the second.

It may import `scenario` and everything below it.
"""
