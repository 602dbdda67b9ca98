"""A scenario bound to its product and circuit, checked and ready to run.

It may import `firmware`, `recordings` and everything below them.
"""
