"""One gauge's flows under one set of settings, made ready for the topics."""
