// Which instance of an earlier frame each part is.
#ifndef DSES_SEARCH_IDENTITIES_H
#define DSES_SEARCH_IDENTITIES_H

#include "search/grouping.h"

// Returns each group's track, or NULL for a new part; in scratch memory. No track serves two.
const struct track **ds_pair_with_tracks(const struct image_request *request, struct groups groups);

#endif
