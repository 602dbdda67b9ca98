"""A virtual board in real time, for hosts that expect a real one."""
