"""For users' async tests: ``live`` runs a network inside a test, and ``plugin`` is for pytest."""
