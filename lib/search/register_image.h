// Between a registration and the search of its source as a depth image.
#ifndef DSES_SEARCH_REGISTER_IMAGE_H
#define DSES_SEARCH_REGISTER_IMAGE_H

#include "search/finding.h"
#include "search/instances.h"

// It refers to the job.
struct image_request ds_image_request(const struct job *job, const dses_scene *scene);

// One instance is the answer, and the others are its rivals. There is at least one.
struct finding ds_finding_in_image(const struct job *job, struct instances instances);

#endif
