"""The description language, for plugins."""

from dissectors.language import *  # noqa: F403
from dissectors.language import __all__ as __all__
