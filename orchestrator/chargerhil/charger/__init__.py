"""A chip and cell in their circuit: from data and resistors to the model's settings.

It may import `files`.
"""
