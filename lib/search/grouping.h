// Which detections, in different views, are of one part.
#ifndef DSES_SEARCH_GROUPING_H
#define DSES_SEARCH_GROUPING_H

#include "search/image.h"

// At most one observation from each view; the strongest first.
struct group {
    struct observation *seen;
    size_t count;
};

struct groups {
    struct group *items; // in scratch memory, the strongest first
    size_t count;
};

// A view that shows a part without having detected it gets a detection of it, which claims its
// pixels. With one view, the groups are its detections, in their order.
struct groups ds_group_detections(struct image_search *images, size_t count);

#endif
