// Verifies the detections in one or more views, once all of them are known.
#ifndef DSES_SEARCH_INSTANCES_H
#define DSES_SEARCH_INSTANCES_H

#include "search/grouping.h"

struct instances {
    struct instance *items; // in scratch memory, the most confident first
    struct group *groups;   // where each was seen
    size_t count;
};

// Afterwards, only the instances that are likely to be present hold any pixels.
struct instances ds_verify_detections(struct image_search *images, size_t count);

#endif
