"""Large-sample collections, such as Caravan, CAMELS and HYDAT. `layouts.py` lists them."""
