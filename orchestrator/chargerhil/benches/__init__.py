"""The former name of `bench`, kept for the one import that the manual showed from it."""
