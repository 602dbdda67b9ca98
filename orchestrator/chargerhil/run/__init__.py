"""Running one scenario, judging it from the bench's stamps, and running many.

It may import `results` and everything below it.
"""
