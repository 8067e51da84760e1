"""Where to draw the nodes of a network that has no coordinates."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ..arrays import Floats

_MOST_FOR_KAMADA_KAWAI = 300  # it draws better, and its time grows as the square of the nodes
_PIVOTS = 40  # more give truer distances, at a shortest-path tree each


def sketch(minutes: sparse.csr_array) -> Floats:
    """Positions whose distances follow driving times, with separate pieces set apart."""
    import networkx as nx  # slow to import, and seldom needed

    links = sparse.coo_array(minutes.maximum(minutes.T))
    usual = max(float(np.median(links.data)), 1e-3)
    first = np.unique(connected_components(links)[1], return_index=True)[1]
    times = np.append(links.data.clip(usual / 10), np.full(len(first) - 1, 5 * usual))
    ends = (
        np.append(links.row, first[:-1]).astype(np.int32),
        np.append(links.col, first[1:]).astype(np.int32),
    )
    joined = sparse.csr_array((times / usual, ends), minutes.shape)
    spots = _pivot_scaling(joined)
    if len(spots) > _MOST_FOR_KAMADA_KAWAI:
        return spots
    jitter = np.random.default_rng(0).normal(0, 0.01, spots.shape)  # no two may start in one place
    placed = nx.kamada_kawai_layout(
        nx.from_scipy_sparse_array(joined), pos=dict(enumerate(spots + jitter))
    )
    return np.array([placed[node] for node in range(len(spots))])


def _pivot_scaling(graph: sparse.csr_array) -> Floats:
    """Pivot MDS (Brandes and Pich): classical scaling of the distances to a few far-apart nodes."""
    distances = [dijkstra(graph, directed=False, indices=0)]
    while len(distances) < min(_PIVOTS, graph.shape[0]):
        farthest = np.min(distances, axis=0).argmax()
        distances.append(dijkstra(graph, directed=False, indices=farthest))
    squares = np.square(distances).T
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    spots = directions[:, :2] * np.sqrt(sizes[:2])
    return spots / np.abs(spots).max()
