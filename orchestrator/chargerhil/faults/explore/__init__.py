"""Search for a sequence of events in which what firmware reports is not true."""
