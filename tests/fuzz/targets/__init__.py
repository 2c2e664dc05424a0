"""Each module has `seeds()`, and `check(data)`, which raises if these bytes show a fault."""

from pkgutil import iter_modules

NAMES = [module.name for module in iter_modules(__path__)]
