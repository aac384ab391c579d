"""A module for each agency outside the United States, with only what is its own."""
