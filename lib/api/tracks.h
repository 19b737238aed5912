// Takes the instances of an earlier frame from the caller.
#ifndef DSES_API_TRACKS_H
#define DSES_API_TRACKS_H

#include "search/image.h"

// Sets the tracks of a request that has its models, and the first id that is still free. Returns
// false after recording what is wrong.
bool ds_import_tracks(const dses_find_params *params, struct image_request *request,
                      int64_t *next_id);

#endif
