// Vote and sift for every model. Then take the best placement of all, let its variants contest it,
// and give the winner its pixels; and so on. What is left around the new copies votes again.
#include "method/find.h"

#include "method/finalists.h"
#include "method/isolated.h"
#include "propose/shells.h"
#include "propose/sift.h"
#include "propose/variants.h"
#include "support/units.h"
#include "support/watch.h"

struct effort {
    size_t candidates, finalists;
    int passes;   // of the vote
    int patience; // winners in a row that are not believed, before the rest are left
};

// From generated scenes: more than the normal effort finds few more copies.
static const struct effort EFFORTS[] = {
    [DSES_EFFORT_FAST] = {.candidates = 1500, .finalists = 64, .passes = 1, .patience = 2},
    [DSES_EFFORT_NORMAL] = {.candidates = 3000, .finalists = 96, .passes = 4, .patience = 3},
    [DSES_EFFORT_THOROUGH] = {.candidates = 12000, .finalists = 384, .passes = 12, .patience = 12}};

enum {
    COPIES_PER_VOTE = 8, // a later pass has the candidates of the first once for so many new copies
    LEAST_FINALISTS = 24,
};
static const float SURROUNDINGS = 1.1f; // in diameters: holds what a copy may have crowded out

struct search {
    const struct find_request *request;
    struct effort effort;
    struct scene scene;
    struct finalists *finalists; // of each model
    size_t *found;               // likewise
    struct copies *copies;
    struct place *surroundings; // of each copy
};

static bool wants_more(const struct search *search, size_t model) {
    size_t count = (size_t)search->request->params->count;
    return search->copies->count < search->request->capacity &&
           (!count || search->found[model] < count);
}

static bool propose(struct search *search, size_t model, const struct shell_request *request) {
    struct finalists *finalists = &search->finalists[model];
    struct arena *scratch = search->request->runtime->scratch;
    struct arena_mark mark = scratch->top;
    struct placements placements;
    if (!ds_vote_shells(&finalists->sight, request, &placements))
        return false;
    size_t kept = search->effort.finalists * placements.count / search->effort.candidates;
    ds_sift(&finalists->sight, &placements, MAX(kept, LEAST_FINALISTS));
    for (size_t i = 0; i < placements.count; i++)
        ds_finalists_add(finalists, &placements.items[i], false);
    ds_arena_rewind(scratch, mark);
    return true;
}

// Returns the best finalist of the models that want more copies, and sets its model; or NULL.
static const struct placement *best_finalist(const struct search *search, bool doubted_too,
                                             size_t *of) {
    const struct placement *best = NULL;
    for (size_t model = 0; model < search->request->model_count; model++) {
        const struct finalists *finalists = &search->finalists[model];
        for (size_t i = 0; i < finalists->placements.count && wants_more(search, model); i++) {
            const struct placement *next = &finalists->placements.items[i];
            if ((doubted_too || !finalists->doubted[i]) &&
                (!best || next->scores[PRESENCE] > best->scores[PRESENCE])) {
                best = next;
                *of = model;
            }
        }
    }
    return best;
}

static void accept(struct search *search, size_t model, const struct placement *placement) {
    const struct sight *sight = &search->finalists[model].sight;
    float rival = -INFINITY;
    ds_claim(sight, placement);
    for (size_t i = 0; i < search->request->model_count; i++)
        rival = ds_finalists_settle(&search->finalists[i], sight, placement, rival);
    struct copy copy = {model, ds_sight_export(sight, &placement->pose),
                        ds_sighting(sight, placement, rival)};
    if (watch_stopped(sight->runtime->watch)) // it has a rival that the search never saw
        copy.sighting.confidence /= 2;
    search->surroundings[search->copies->count] =
        (struct place){sight_center(sight, placement), SURROUNDINGS / sight->per_diameter};
    search->copies->items[search->copies->count++] = copy;
    search->found[model]++;
}

// Accepts copies for as long as they are believed; or with `however_weak`, wanted.
static void harvest(struct search *search, bool however_weak) {
    const struct runtime *runtime = search->request->runtime;
    size_t model = 0;
    for (int doubts = 0; doubts < search->effort.patience;) {
        const struct placement *best = best_finalist(search, however_weak, &model);
        if (!best)
            return;
        struct finalists *finalists = &search->finalists[model];
        struct arena_mark mark = runtime->scratch->top;
        struct placements field = ds_contest(finalists, *best);
        double needed = search->found[model] ? LIKELY : BELIEVED;
        bool accepted =
            however_weak || ds_sighting(&finalists->sight, field.items, -INFINITY).match >= needed;
        if (accepted && !watch_stopped(runtime->watch))
            ds_add_twins(&finalists->sight, &field);
        for (size_t i = accepted; i < field.count; i++)
            ds_finalists_add(finalists, &field.items[i], !accepted);
        if (accepted)
            accept(search, model, field.items);
        doubts = accepted ? 0 : doubts + 1;
        ds_arena_rewind(runtime->scratch, mark);
    }
}

// The views miss a copy that is mostly hidden. If a mask, a box or an empty table leaves no more
// than one copy's pixels, those can vote as points. Their poses replace the rest.
static bool propose_from_points(struct search *search, size_t model) {
    const struct find_request *request = search->request;
    struct finalists *finalists = &search->finalists[model];
    struct placement items[ISOLATED_POSES];
    struct placements placements = {items, 0};
    if (!ds_place_isolated(&finalists->sight, request->models[model], request->engines,
                           &placements))
        return false;
    ds_sift_closely(&finalists->sight, &placements);
    finalists->placements.count = placements.count ? 0 : finalists->placements.count;
    for (size_t i = 0; i < placements.count; i++)
        ds_finalists_add(finalists, &items[i], false);
    if (placements.count && !request->params->count)
        harvest(search, false);
    return true;
}

// The copies from `settled` on are new. How many passes will follow is not known, so each takes
// half of the progress that is left.
static bool run_pass(struct search *search, size_t settled) {
    const struct find_request *request = search->request;
    struct watch *watch = request->runtime->watch;
    size_t fresh = search->copies->count - settled, all = search->effort.candidates;
    double done = watch->fraction, share = (1 - done) / 2 / (double)request->model_count;
    for (size_t model = 0; model < request->model_count && !watch_stopped(watch); model++) {
        double from = done + share * (double)model;
        struct shell_request vote = {request->engines,
                                     fresh ? MIN(all, fresh * all / COPIES_PER_VOTE) : all,
                                     {fresh ? search->surroundings + settled : NULL, fresh},
                                     {from, from + share}};
        if (wants_more(search, model) && !propose(search, model, &vote))
            return false;
    }
    harvest(search, false);
    return true;
}

static bool run_passes(struct search *search) {
    const struct find_request *request = search->request;
    size_t settled = 0;
    for (int pass = 0; pass < search->effort.passes && (!pass || search->copies->count > settled);
         pass++) {
        size_t before = search->copies->count;
        if (!run_pass(search, settled))
            return false;
        settled = before;
    }
    for (size_t model = 0; model < request->model_count; model++)
        if (!search->found[model] && wants_more(search, model) &&
            !propose_from_points(search, model))
            return false;
    if (request->params->count)
        harvest(search, true);
    return true;
}

static void sort_copies(struct copies *copies) {
    for (size_t i = 1; i < copies->count; i++) {
        struct copy next = copies->items[i];
        size_t at = i;
        for (; at && copies->items[at - 1].sighting.confidence < next.sighting.confidence; at--)
            copies->items[at] = copies->items[at - 1];
        copies->items[at] = next;
    }
}

// Returns false after recording why a model is unusable.
static bool describe_input(const struct find_request *request, struct scene_input *input) {
    const dses_find_params *params = request->params;
    struct failure *failure = request->runtime->failure;
    *input =
        (struct scene_input){request->scene, unit_ratio(params->source_unit, params->target_unit),
                             params->box, INFINITY, 0};
    for (size_t i = 0; i < request->model_count; i++) {
        const struct solid *solid = ds_model_solid(request->models[i], request->runtime);
        if (!solid)
            return fail(
                failure, DSES_ERROR_ARGUMENT,
                "model %zu has no surface to look for: it needs triangles, or a denser cloud", i);
        double diameter = solid->diameter * request->models[i]->frame.unit;
        input->smallest = MIN(input->smallest, diameter);
        input->largest = MAX(input->largest, diameter);
    }
    return !(params->tolerance >= input->smallest) ||
           fail(failure, DSES_ERROR_ARGUMENT,
                "tolerance is %g; it must be less than every model's diameter, and one is about "
                "%.3g",
                params->tolerance, input->smallest);
}

// Returns false if the watch stops before the models are prepared.
static bool open_search(struct search *search) {
    const struct find_request *request = search->request;
    struct arena *scratch = request->runtime->scratch;
    size_t capacity = 2 * search->effort.finalists * (size_t)search->effort.passes + MAX_TWINS;
    search->finalists = ARENA_NEW(scratch, struct finalists, request->model_count);
    search->found = ARENA_NEW(scratch, size_t, request->model_count);
    search->surroundings = ARENA_NEW(scratch, struct place, request->capacity);
    for (size_t i = 0; i < request->model_count; i++) {
        search->found[i] = 0;
        search->finalists[i] =
            (struct finalists){.placements.items = ARENA_NEW(scratch, struct placement, capacity),
                               .doubted = ARENA_NEW(scratch, bool, capacity),
                               .capacity = capacity};
        if (!ds_sight_open(&search->finalists[i].sight, request->models[i], &search->scene,
                           request->params->tolerance, request->runtime))
            return false;
    }
    return true;
}

bool ds_find(const struct find_request *request, struct copies *copies) {
    const struct runtime *runtime = request->runtime;
    struct search search = {
        .request = request, .effort = EFFORTS[request->params->effort], .copies = copies};
    struct scene_input input;
    *copies = (struct copies){.items = ARENA_NEW(runtime->scratch, struct copy, request->capacity)};
    double start = now_ms();
    if (!describe_input(request, &input))
        return false;
    copies->prepare_ms = now_ms() - start;
    if (!ds_scene_load(&search.scene, &input, runtime))
        return false;
    start = now_ms();
    bool ready = open_search(&search);
    copies->prepare_ms += now_ms() - start;
    if (ready && !run_passes(&search))
        return false;
    copies->stopped = atomic_load(&runtime->watch->stopped);
    sort_copies(copies);
    return true;
}

bool ds_find_at(const struct find_request *request, const struct pose *model_to_scene,
                double *match) {
    struct model *model = request->models[0];
    struct scene_input input;
    if (!describe_input(request, &input))
        return false;
    struct vec center = pose_apply(model_to_scene, model->frame.origin);
    double box[6]; // wide enough to show a table for what it is
    for (int i = 0; i < 6; i++)
        box[i] = center.v[i % 3] + (i < 3 ? -1 : 1) * input.largest;
    input.box = box;
    struct scene scene;
    struct sight sight;
    *match = LIKELY;
    if (!ds_scene_load(&scene, &input, request->runtime))
        return false;
    if (!ds_sight_open(&sight, model, &scene, request->params->tolerance, request->runtime))
        return true;
    struct placement given = {.pose = ds_sight_import(&sight, model_to_scene)}, refined = given;
    ds_overlay(&sight, FULL_LOOK, (struct placements){&given, 1});
    ds_sift_closely(&sight, &(struct placements){&refined, 1});
    bool stayed = ds_same_answer(&sight, &refined, &given);
    *match = ds_sighting(&sight, stayed ? &refined : &given, -INFINITY).match;
    return true;
}
