#include "search/find.h"

#include "judge/remainder.h"
#include "search/plan.h"
#include "support/watch.h"

bool ds_find(const struct image_request *request, struct found *found) {
    struct image_search image = {.request = request};
    *found = (struct found){0};
    if (!ds_run_plan(&(struct search){request->runtime, NULL, &image}))
        return false;
    found->instances = ds_verify_detections(&image);
    if (image.matchers) {
        const struct scene *scene = &image.scene;
        struct remainder remainder = ds_remainder(image.matchers, request->model_count);
        found->unexplained_area = remainder.area;
        found->facts = (struct scene_facts){scene->focal / scene->typical_depth, scene->longer_side,
                                            scene->hidden_share, remainder.behind_share,
                                            scene->picture && scene->picture->is_misaligned};
    }
    found->prepare_ms = image.prepare_ms;
    found->stopped = atomic_load(&request->runtime->watch->stopped);
    return true;
}
