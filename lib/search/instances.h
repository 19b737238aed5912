// Verifies the detections of an image search, once all of them are known.
#ifndef DSES_SEARCH_INSTANCES_H
#define DSES_SEARCH_INSTANCES_H

#include "search/image.h"

struct instances {
    struct instance *items; // in scratch memory, the most confident first
    size_t count;
};

// Afterwards, only the instances that are likely to be present hold any pixels.
struct instances ds_verify_detections(struct image_search *image);

#endif
