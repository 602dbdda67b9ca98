"""The host's end of the wire protocol, and the byte streams that carry it.

It may import `charger` and `files`.
"""
