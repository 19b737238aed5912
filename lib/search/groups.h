// Groups of scans that share a world, with the graph of their overlaps.
#ifndef DSES_SEARCH_GROUPS_H
#define DSES_SEARCH_GROUPS_H

#include "search/pose_graph.h"
#include "search/proposals.h"

struct groups {
    const struct scan_set *set;
    uint32_t *of_scan; // a group is known by its first scan
    uint32_t *sizes;
    struct pose_graph graph;
    bool *has_edge; // in a square matrix
};

// Each scan starts in a group of its own.
struct groups ds_groups(const struct scan_set *set, struct arena *arena);

// The motion from the world of a proposal's source to that of its target.
struct pose ds_proposed_motion(const struct groups *groups, const struct join_proposal *proposal);

// How two groups would lie on each other.
struct trial_join {
    uint32_t moved, kept; // the groups
    struct pose motion;
    struct scan_contact *contacts;
    size_t contact_count;
    bool contradicted;
};

// Compares the scans of the two groups that the proposal would bring together. In scratch memory.
struct trial_join ds_try_join(const struct groups *groups, const struct join_proposal *proposal);

void ds_make_join(struct groups *groups, const struct trial_join *trial);

// Adds edges between the scans of a group that overlap, fits every edge closely, and then all
// poses.
void ds_refine_groups(struct groups *groups);

#endif
