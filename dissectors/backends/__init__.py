"""Compilers from descriptions to Python and to Lua. One walk of the layouts serves both."""
