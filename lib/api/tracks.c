#include "api/tracks.h"

#include "api/arguments.h"
#include "support/sized.h"

static const double USUAL_TURN = 15 * PI / 180, USUAL_SHIFT = 0.1; // the second in diameters
static const double MOST_SHIFT = 1000;          // likewise: a wider range holds any frame
static const int64_t MAX_ID = (int64_t)1 << 53; // JSON's numbers hold no more

static bool import_previous(const dses_find_result *from, dses_find_result *to,
                            struct failure *failure) {
    if (!sized_import(from, "previous", to, offsetof(dses_find_result, elapsed_ms), sizeof *to,
                      failure))
        return false;
    if (to->count > DSES_MAX_INSTANCES)
        return fail(failure, DSES_ERROR_LIMIT,
                    "the previous result has %zu instances; the most is %d", to->count,
                    DSES_MAX_INSTANCES);
    if (to->count && (!to->instances ||
                      !sized_is_plausible(to->instance_size, offsetof(dses_instance, presence))))
        return fail(failure, DSES_ERROR_ARGUMENT,
                    "previous.instances is NULL, or its instance_size is wrong");
    return to->next_id <= MAX_ID ||
           fail(failure, DSES_ERROR_ARGUMENT, "previous.next_id is over 2^53");
}

static bool check_instance(const dses_instance *own, size_t index,
                           const struct image_request *request) {
    struct failure *failure = request->runtime->failure;
    char name[64];
    snprintf(name, sizeof name, "the pose of previous instance %zu", index + 1);
    if (own->model < 0 || (size_t)own->model >= request->model_count)
        return fail(
            failure, DSES_ERROR_ARGUMENT,
            "previous instance %zu is of model %d, but the models run from 0 to %zu; give the "
            "same models, in the same order",
            index + 1, own->model, request->model_count - 1);
    if (!(own->confidence >= 0 && own->confidence <= 1 && own->presence >= 0 &&
          own->presence <= 1) ||
        own->id >= MAX_ID)
        return fail(
            failure, DSES_ERROR_ARGUMENT,
            "previous instance %zu must have a confidence and a presence from 0 to 1, and an "
            "id under 2^53",
            index + 1);
    return ds_check_pose(own->model_to_scene, name, failure);
}

static struct track track_of(const dses_instance *own, const dses_find_params *params,
                             const struct image_request *request) {
    struct model *model = request->models[own->model];
    const struct solid *solid = ds_model_solid(model, request->runtime); // the search refuses NULL
    struct track track = {(size_t)own->model, ds_pose_from_matrix(own->model_to_scene), own->id,
                          own->confidence,    MAX(own->presence, own->confidence),      USUAL_TURN,
                          USUAL_SHIFT};
    track.model_to_scene.rotation = ds_rotation_cleaned(track.model_to_scene.rotation);
    if (!isnan(params->rotation_range))
        track.turn = MIN(params->rotation_range, PI);
    if (!isnan(params->translation_range) && solid)
        track.shift =
            MIN(params->translation_range / (solid->diameter * model->frame.unit), MOST_SHIFT);
    return track;
}

bool ds_import_tracks(const dses_find_params *params, struct image_request *request,
                      int64_t *next_id) {
    dses_find_result previous = {0};
    if (params->previous &&
        !import_previous(params->previous, &previous, request->runtime->failure))
        return false;
    struct track *tracks = ARENA_NEW(request->runtime->scratch, struct track, previous.count);
    *next_id = MAX(previous.next_id, 1);
    for (size_t i = 0; i < previous.count; i++) {
        dses_instance own = {0};
        memcpy(&own, (const char *)previous.instances + i * previous.instance_size,
               MIN(previous.instance_size, sizeof own));
        if (!check_instance(&own, i, request))
            return false;
        tracks[i] = track_of(&own, params, request);
        *next_id = MAX(*next_id, own.id + 1);
    }
    request->tracks =
        (struct tracks){tracks, previous.count, params->track_only && previous.count, false};
    return true;
}
