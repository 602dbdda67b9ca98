"""What `deploy` wrote in the first release, less the drivers, and the tests that it still works."""
