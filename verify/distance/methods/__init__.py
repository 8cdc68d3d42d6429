"""One driver for each method that proves lower bounds. `table.py` lists them."""
