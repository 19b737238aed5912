// Finds the poses of many scans that agree best with the fits of their pairs (Lu and Milios, 1997).
// A fit that disagrees with the loops around it loses its weight.
#ifndef DSES_SEARCH_POSE_GRAPH_H
#define DSES_SEARCH_POSE_GRAPH_H

#include "match/scan_pair.h"

struct edge {
    uint32_t source, target;
    struct pair_fit fit;
};

struct pose_graph {
    struct pose *poses; // from each scan to the world of its group
    size_t pose_count;
    struct edge *edges;
    size_t edge_count;
};

// From the source to the target.
static inline struct pose graph_pose(const struct pose_graph *graph, uint32_t source,
                                     uint32_t target) {
    struct pose back = ds_pose_inverse(&graph->poses[target]);
    return ds_pose_product(&back, &graph->poses[source]);
}

// How far the poses take an edge's overlap off its fit, as a root mean square across the surface.
double ds_edge_error(const struct pose_graph *graph, const struct edge *edge);

// An edge whose error is `scale` keeps a quarter of its weight. Each group's world may drift.
void ds_optimise_graph(struct pose_graph *graph, double scale, int steps, struct arena *scratch);

#endif
