"""Which unknowns of a sparse linear system are coupled to each other."""

from collections.abc import Sequence

import networkx as nx

type SparseRows = Sequence[Sequence[object]]  # an entry that is zero is false


def dependence(matrices: Sequence[SparseRows], size: int) -> nx.DiGraph:
    """An arrow from each unknown to those in whose equations it occurs."""
    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    for matrix in matrices:
        graph.add_edges_from((j, i) for i, row in enumerate(matrix) for j, x in enumerate(row) if x)
    return graph


def coupled_blocks(matrices: Sequence[SparseRows], size: int) -> list[list[int]]:
    """The smallest sets of unknowns whose equations hold only their own and earlier ones."""
    blocks = nx.condensation(dependence(matrices, size))
    members = {block: sorted(own) for block, own in blocks.nodes(data="members")}
    order = nx.lexicographical_topological_sort(blocks, key=lambda block: members[block][0])
    return [members[block] for block in order]
