"""The fault library, fitting it to a product, and `explore`.

It may import `run` and everything below it.
"""
