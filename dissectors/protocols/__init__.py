"""The built-in protocols, each described once. `dissectors.registry` lists them."""
