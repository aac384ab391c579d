"""The Processing provider and its algorithms. Their ids and parameter names are public."""
