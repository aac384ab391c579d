"""The subjects that an analyst would name, each in one place. `catalogue.py` lists them."""
