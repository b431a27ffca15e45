"""What all of the paper's methods do with chromosomes. `limits` are those of `gene_limits`."""

import numpy as np

from flexbay_core.bays.encoding import bays_of, gene_limits
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.rows import BayLayout, Genes
from flexbay_core.model.data import ProblemData
from flexbay_core.runtime.arrays import Floats

# Drawing feasible starting points gives up after about this many genes.
MAX_DRAWN_GENES = 3_000_000


def draw_genes(random: np.random.Generator, limits: Floats, shape: tuple[int, ...]) -> Genes:
    """Return uniform genes in [1, limit)."""
    return np.asarray(np.minimum(1 + random.random(shape) * (limits - 1), np.nextafter(limits, 0)))


def redraw_out_of_range(random: np.random.Generator, limits: Floats, genes: Genes) -> Genes:
    return np.where((genes < 1) | (genes >= limits), draw_genes(random, limits, genes.shape), genes)


def starting_points(random: np.random.Generator, pricer: BayPricer, count: int) -> Genes:
    """Draw each period's genes until they are feasible. Failing that, keep the least infeasible."""
    limits = gene_limits(pricer.data)
    periods, departments = pricer.data.spaces.shape
    genes = draw_genes(random, limits, (count, periods, departments))
    violations = pricer.period_violations(pricer.decode(genes))
    effort = periods * departments * (1 + departments // 32)
    batch_size = max(count, 20_000 // effort)
    for _ in range(MAX_DRAWN_GENES // (batch_size * effort)):
        if not violations.any():
            break
        more = draw_genes(random, limits, (batch_size, periods, departments))
        violations = np.concatenate([violations, pricer.period_violations(pricer.decode(more))])
        kept = np.argsort(violations, axis=0, kind="stable")[:count]
        genes = np.take_along_axis(np.concatenate([genes, more]), kept[:, :, None], axis=0)
        violations = np.take_along_axis(violations, kept, axis=0)
    return genes


def genes_of(data: ProblemData, layout: BayLayout) -> Genes:
    """Return a chromosome for the layout. Bays beyond the limit join the last one."""
    genes = np.ones(data.spaces.shape)
    for period, max_bays in enumerate(data.periods["max_bays"]):
        for number, bay in enumerate(bays_of(data, layout, period), start=1):
            genes[period, bay] = min(number, max_bays) + (np.arange(len(bay)) + 0.5) / len(bay)
    return genes
