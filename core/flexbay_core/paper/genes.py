"""What the paper's methods do with chromosomes alike. Genes are [chromosome, period, department]."""

import numpy as np

from flexbay_core.bays.encoding import bays_of, gene_ceilings
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.model.plant import Plant
from flexbay_core.runtime.arrays import Array

# Drawing feasible starting points gives up after about this many genes.
MAX_DRAWN_GENES = 3_000_000


def draw(random: np.random.Generator, ceilings: Array, shape: tuple[int, ...]) -> Array:
    """Return uniform genes in [1, ceiling)."""
    genes: Array = np.minimum(1 + random.random(shape) * (ceilings - 1), np.nextafter(ceilings, 0))
    return genes


def redraw_strays(random: np.random.Generator, ceilings: Array, genes: Array) -> Array:
    """Draw anew each gene that is out of range."""
    return np.where((genes < 1) | (genes >= ceilings), draw(random, ceilings, genes.shape), genes)


def starting_points(random: np.random.Generator, pricer: BayPricer, count: int) -> Array:
    """Draw each period's genes until they are feasible; failing that, keep the least infeasible."""
    plant, ceilings = pricer.plant, gene_ceilings(pricer.plant)
    periods, departments = plant.spaces.shape
    genes = draw(random, ceilings, (count, periods, departments))
    violations = pricer.violations(pricer.decode(genes))
    effort = periods * departments * (1 + departments // 32)
    batch = max(count, 20_000 // effort)
    for _ in range(MAX_DRAWN_GENES // (batch * effort)):
        if not violations.any():
            break
        more = draw(random, ceilings, (batch, periods, departments))
        violations = np.concatenate([violations, pricer.violations(pricer.decode(more))])
        kept = np.argsort(violations, axis=0, kind="stable")[:count]
        genes = np.take_along_axis(np.concatenate([genes, more]), kept[:, :, None], axis=0)
        violations = np.take_along_axis(violations, kept, axis=0)
    return genes


def genes_of(plant: Plant, layout: Array) -> Array:
    """Return a chromosome for the layout. Bays beyond the limit join the last."""
    genes = np.ones(plant.spaces.shape)
    for period, most in enumerate(plant.periods["max_bays"]):
        for number, bay in enumerate(bays_of(plant, layout, period), start=1):
            genes[period, bay] = min(number, most) + (np.arange(len(bay)) + 0.5) / len(bay)
    return genes
