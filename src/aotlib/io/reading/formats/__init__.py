"""File formats, one module each. `known.FORMATS` lists them."""
