"""A board on a port: running on it, and `deploy`, `doctor`, `calibrate` and `record`."""
