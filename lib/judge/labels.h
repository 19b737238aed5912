// Which instance each of the caller's pixels or points shows.
#ifndef DSES_JUDGE_LABELS_H
#define DSES_JUDGE_LABELS_H

#include "match/rendering.h"

struct labelled {
    const struct projective *matcher;
    const struct candidate *candidate; // matched
    uint16_t label;
};

// A pixel gets the label of the nearest part on its ray, if it lies on that part. The others are
// left as they are. `ratio` takes `given` to the models' unit. `count` > 0.
void ds_label_scene(const dses_scene *given, double ratio, const struct labelled *parts,
                    size_t count, uint16_t *labels);

#endif
