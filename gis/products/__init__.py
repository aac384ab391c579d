"""The kinds of product. Each module here declares one as KIND, and is found by itself."""
