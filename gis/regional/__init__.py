"""The regional tools. Each is made on the main thread, and then runs in a task."""
