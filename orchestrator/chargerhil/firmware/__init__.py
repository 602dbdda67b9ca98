"""The firmware under test: a folder for each `type`, and what they share.

It may import `charger`, `link` and `files`.
"""
