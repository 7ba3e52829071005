"""Pictures, by matplotlib. Only a worker imports the modules that draw: see `drawing.py`."""
