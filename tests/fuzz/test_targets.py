"""The fuzz targets still run on their seeds. This needs no atheris."""

from importlib import import_module

import pytest

from tests.fuzz.targets import NAMES


@pytest.mark.parametrize("name", NAMES)
def test_the_seeds_pass(name):
    target = import_module(f"tests.fuzz.targets.{name}")
    seeds = list(target.seeds())
    assert len(seeds) > 10
    for seed in seeds:
        target.check(seed)
