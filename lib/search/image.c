#include "search/image.h"

#include "support/watch.h"

// Fitted to generated scenes: more than the normal effort finds few more instances.
static const struct image_effort EFFORTS[] = {
    [DSES_EFFORT_FAST] = {.candidates = 3000, .finalists = 64, .passes = 1, .patience = 2},
    [DSES_EFFORT_NORMAL] = {.candidates = 6000, .finalists = 96, .passes = 4, .patience = 3},
    [DSES_EFFORT_THOROUGH] = {.candidates = 24000, .finalists = 384, .passes = 12, .patience = 12}};

// Returns false after recording why a model is unusable.
static bool describe_input(const struct image_request *request, struct scene_input *input) {
    struct failure *failure = request->runtime->failure;
    *input =
        (struct scene_input){request->scene, request->ratio, request->box, .smallest = INFINITY};
    for (size_t i = 0; i < request->model_count; i++) {
        const struct solid *solid = ds_model_solid(request->models[i], request->runtime);
        if (!solid)
            return fail(
                failure, DSES_ERROR_ARGUMENT,
                "model %zu has no surface to look for: it needs triangles, or a denser cloud", i);
        double diameter = solid->diameter * request->models[i]->frame.unit;
        input->smallest = MIN(input->smallest, diameter);
        input->largest = MAX(input->largest, diameter);
        input->colored |= request->models[i]->has_colors;
    }
    return !(request->tolerance >= input->smallest) ||
           fail(failure, DSES_ERROR_ARGUMENT,
                "tolerance is %g; it must be less than every model's diameter, and one is about "
                "%.3g",
                request->tolerance, input->smallest);
}

// A diameter each way is wide enough to tell a table from the part on it.
static void box_around(const struct model *model, double diameter, const struct pose *poses,
                       size_t count, double box[6]) {
    for (int i = 0; i < 6; i++)
        box[i] = i < 3 ? INFINITY : -INFINITY;
    for (size_t i = 0; i < count; i++) {
        struct vec center = pose_apply(&poses[i], model->frame.origin);
        for (int axis = 0; axis < 3; axis++) {
            box[axis] = MIN(box[axis], center.v[axis] - diameter);
            box[3 + axis] = MAX(box[3 + axis], center.v[axis] + diameter);
        }
    }
}

// With the usual range, a plane that runs from the part to the window's edge is then over 1.3
// diameters wide, and so is background, as it is in the whole frame.
static void list_surroundings(const struct image_request *request, struct scene_input *input) {
    const double reach = 0.9;
    const struct tracks *tracks = &request->tracks;
    struct ball *balls = ARENA_NEW(request->runtime->scratch, struct ball, tracks->count);
    for (size_t i = 0; i < tracks->count; i++) {
        const struct track *track = &tracks->items[i];
        struct model *model = request->models[track->model];
        const struct solid *solid = ds_model_solid(model, request->runtime);
        struct vec middle = solid_center_as_given(model, solid);
        balls[i] = (struct ball){pose_apply(&track->model_to_scene, middle),
                                 (reach + track->shift + (tracks->wider ? WIDER_SHIFT : 0)) *
                                     solid->diameter * model->frame.unit};
    }
    input->around = balls;
    input->around_count = tracks->count;
}

static const struct projective *open_matchers(struct image_search *image) {
    const struct image_request *request = image->request;
    struct projective *matchers =
        ARENA_NEW(request->runtime->scratch, struct projective, request->model_count);
    for (size_t i = 0; i < request->model_count; i++)
        if (!ds_projective_open(&matchers[i], request->models[i], &image->scene, request->tolerance,
                                request->runtime))
            return NULL;
    return matchers;
}

static void allocate_lists(struct image_search *image) {
    const struct image_request *request = image->request;
    struct arena *scratch = request->runtime->scratch;
    image->detections = ARENA_NEW(scratch, struct detection, request->capacity);
    image->surroundings = ARENA_NEW(scratch, struct place, request->capacity);
    image->finalists = ARENA_NEW(scratch, struct finalists, request->model_count);
    image->lost = ARENA_NEW(scratch, const struct track *, request->tracks.count);
    image->found = ARENA_NEW(scratch, size_t, request->model_count);
    for (size_t i = 0; i < request->model_count; i++) {
        image->found[i] = 0;
        image->finalists[i] =
            ds_finalists(&image->matchers[i], (MAX_BREADTH + 1) * image->effort->finalists);
    }
}

bool ds_image_open(struct image_search *image, const struct pose *around, size_t count) {
    const struct image_request *request = image->request;
    if (image->is_open)
        return image->matchers;
    image->is_open = true;
    image->effort = &EFFORTS[request->effort];
    struct scene_input input;
    double start = now_ms(), box[6];
    if (!describe_input(request, &input))
        return false;
    image->prepare_ms = now_ms() - start;
    if (count) {
        box_around(request->models[0], input.largest, around, count, box);
        input.box = box;
    }
    if (request->tracks.only)
        list_surroundings(request, &input);
    if (!ds_scene_load(&image->scene, &input, request->runtime))
        return false;
    start = now_ms();
    image->matchers = open_matchers(image);
    image->prepare_ms += now_ms() - start;
    if (image->matchers)
        allocate_lists(image);
    return image->matchers;
}
