"""Virtual hardware for the real firmware: register-level parts, nets, and a clock that can jump."""
