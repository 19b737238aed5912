// The state of a search in a depth image, for the instances of one or more models.
#ifndef DSES_SEARCH_IMAGE_H
#define DSES_SEARCH_IMAGE_H

#include "engine/choice.h"
#include "propose/marks.h"
#include "search/finalists.h"

// In diameters, beyond a track's range: how far a lost one is sought, and keeps its id.
#define WIDER_SHIFT 0.9

struct tracks {
    const struct track *items;
    size_t count;
    bool only;  // no new instance is sought, and only the tracks' surroundings are read
    bool wider; // with `only`: those surroundings reach as far as WIDER_SHIFT
};

struct image_request {
    const struct runtime *runtime;
    struct engine_choice *engines;
    const dses_scene *scene; // checked
    double ratio;            // that the scene is multiplied by to be in the models' unit
    double box[6];           // where to look, in that unit
    double tolerance;        // likewise; or NaN
    struct model *const *models;
    size_t model_count;
    size_t count;    // instances of each model, however weak; or 0 for those that score well
    size_t capacity; // of all
    int32_t effort;
    struct pose_prior prior;
    struct tracks tracks;
};

struct image_effort {
    size_t candidates, finalists;
    int passes;   // of the template vote
    int patience; // competitions in a row whose winner scores too low, before the rest are left
};

enum { MAX_BREADTH = 4 }; // the candidates of a later pass, over those of the first

struct image_search {
    const struct image_request *request;
    bool is_open; // the rest has been set
    const struct image_effort *effort;
    struct scene scene;
    double prepare_ms;
    // By model. There are no matchers if the watch stopped before the models were prepared.
    const struct projective *matchers;
    struct finalists *finalists;
    size_t *found;
    // In the order of their claims:
    struct detection *detections;
    struct place *surroundings;
    size_t detection_count;
    const struct track **lost; // those that have made no claim
    size_t lost_count;
    bool has_voted;      // on every pixel
    size_t voted_around; // the first so many were known to the last vote
    int passes;          // that count against the effort
    size_t late_claims;  // since the watch stopped
    bool left_out;       // of several views: it contradicts those before it
};

// Loads the scene and prepares the models, unless that has been done. Given poses of the first
// model, it loads only their surroundings. Returns whether there are matchers.
bool ds_image_open(struct image_search *image, const struct pose *around, size_t count);

static inline bool is_usable(const struct image_search *image) {
    return image->matchers && !image->left_out;
}

static inline bool image_wants_more(const struct image_search *image, size_t model) {
    const struct image_request *request = image->request;
    return image->detection_count < request->capacity &&
           (!request->count || image->found[model] < request->count);
}

#endif
