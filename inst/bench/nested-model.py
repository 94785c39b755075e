"""Fits graph-tool's nested, degree-corrected block model to a matrix of counts.

    nested-model.py CELLS LABELS SEED

CELLS has a row, a column and a count on each line, numbered from 1. LABELS gets a line for each
row, with its cluster at each level. The seconds of the fit are printed.
"""
import sys
import time

import graph_tool.all as gt
import numpy as np

cells = np.loadtxt(sys.argv[1], dtype=int)
n_rows, n_cols = cells[:, :2].max(axis=0)
graph = gt.Graph(directed=False)
graph.add_vertex(n_rows + n_cols)
count = graph.new_edge_property("int")
graph.add_edge_list(cells + [-1, n_rows - 1, 0], eprops=[count])
side = graph.new_vertex_property("int", np.arange(n_rows + n_cols) >= n_rows)

np.random.seed(int(sys.argv[3]))
gt.seed_rng(int(sys.argv[3]))
began = time.time()
state = gt.minimize_nested_blockmodel_dl(
    graph, state_args=dict(clabel=side, pclabel=side, eweight=count)
)
print(time.time() - began)
levels = [state.project_level(k).get_blocks().a[:n_rows] for k in range(len(state.levels))]
np.savetxt(sys.argv[2], np.column_stack(levels), fmt="%d")
