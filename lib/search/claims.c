#include "search/claims.h"

#include "propose/alternatives.h"
#include "support/watch.h"

enum { CLAIMS_AFTER_STOP = 4 }; // each takes under a millisecond

// Fitted to generated scenes, in nats. No competition lifts a candidate from under the first score
// to CLAIMING_SCORE. Another model whose score is within the second competes for a place too.
static const float HOPELESS_SCORE = -5, OTHER_MODEL_MARGIN = 4;
static const float SURROUNDINGS = 1.1f; // in diameters: holds what an instance may have crowded out

// Returns the best finalist of the models that want more instances, and sets its model; or NULL.
static const struct candidate *best_finalist(const struct image_search *s, size_t *of) {
    const struct candidate *best = NULL;
    for (size_t model = 0; model < s->request->model_count; model++) {
        const struct candidate *next =
            image_wants_more(s, model)
                ? ds_finalists_best(&s->finalists[model], (struct point){{0}}, INFINITY, false)
                : NULL;
        if (next && (!best || next->score > best->score)) {
            best = next;
            *of = model;
        }
    }
    return best;
}

static void add_poses(struct detection *detection, size_t model, struct candidates list,
                      size_t most) {
    for (size_t i = 0; i < MIN(list.count, most) && detection->count < MAX_DETECTION_POSES; i++)
        detection->poses[detection->count++] = (struct model_pose){model, list.items[i].pose};
}

// Another model's best pose for the winner's place has a competition of its own, so that the two
// are equally refined.
static void add_other_models(struct image_search *s, size_t own, const struct candidate *winner,
                             struct candidates *fields) {
    const struct projective *matcher = s->finalists[own].matcher;
    for (size_t model = 0; model < s->request->model_count; model++) {
        const struct candidate *near =
            model == own
                ? NULL
                : ds_finalists_best(&s->finalists[model], candidate_center(matcher, winner),
                                    SAME_PLACE / matcher->per_diameter, true);
        if (near && near->score > winner->score - OTHER_MODEL_MARGIN)
            fields[model] = ds_compete(&s->finalists[model], *near);
    }
}

// The finalists that needed the winner's pixels join its rivals.
void ds_claim(struct image_search *s, size_t own, struct candidates field) {
    enum { OWN_POSES = 14, DROPPED_POSES = 4, OTHER_POSES = 2 };
    const struct projective *matcher = s->finalists[own].matcher;
    size_t index = s->detection_count++, models = s->request->model_count;
    struct detection *detection = &s->detections[index];
    struct candidates *fields =
        memset(ARENA_NEW(s->request->runtime->scratch, struct candidates, models), 0,
               models * sizeof *fields);
    add_other_models(s, own, field.items, fields);
    *detection = (struct detection){.owner = (uint16_t)index, .winner = field.items[0]};
    detection->window = ds_claim_at(matcher, field.items, detection->owner);
    add_poses(detection, own, field, OWN_POSES);
    for (size_t model = own, i = 0; i < models; i++, model = (model + 1) % models) {
        struct candidates dropped = ds_finalists_settle(&s->finalists[model], matcher, field.items);
        ds_sort_by_preference(s->finalists[model].matcher, &dropped);
        add_poses(detection, model, model == own ? dropped : fields[model],
                  model == own ? DROPPED_POSES : OTHER_POSES);
    }
    s->surroundings[index] = (struct place){candidate_center(matcher, field.items),
                                            SURROUNDINGS / matcher->per_diameter};
    s->found[own]++;
    ds_trace_candidates("claim", matcher, (struct candidates){field.items, 1});
}

// Parts that are packed side by side show little of their contours, so a layer is solved from its
// corners inwards.
static void propose_neighbours(struct image_search *s, size_t model,
                               const struct candidate *claimed) {
    struct finalists *finalists = &s->finalists[model];
    struct candidates neighbours = ds_candidates(NEIGHBOURS, s->request->runtime->scratch);
    ds_add_neighbours(finalists->matcher, claimed, &neighbours);
    ds_finalists_add_near(finalists, neighbours);
}

// A sensor's ramps leave pixels around an instance that its own pose could claim again.
static bool is_detected(const struct image_search *s, size_t model,
                        const struct candidate *candidate) {
    const struct projective *matcher = s->finalists[model].matcher;
    for (size_t i = 0; i < s->detection_count; i++) {
        const struct model_pose *known = s->detections[i].poses;
        if (known->model == model &&
            point_distance2(s->surroundings[i].center, candidate_center(matcher, candidate)) <
                square(RIGHT_DISPLACEMENT / matcher->per_diameter) &&
            ds_same_answer(matcher, &known->pose, &candidate->pose, ALIKE_IN_VIEWS))
            return true;
    }
    return false;
}

void ds_claim_best(struct image_search *s, float least) {
    size_t model = 0;
    bool any = least == -INFINITY;
    for (int failures = 0; failures < s->effort->patience && s->late_claims < CLAIMS_AFTER_STOP;) {
        const struct candidate *best = best_finalist(s, &model);
        if (!best || (!any && best->score < HOPELESS_SCORE))
            return;
        struct arena_mark mark = s->request->runtime->scratch->top;
        struct candidates field = ds_compete(&s->finalists[model], *best);
        bool repeats = is_detected(s, model, field.items),
             claims = !repeats && field.items->score >= least;
        if (claims)
            ds_claim(s, model, field);
        if (claims && image_wants_more(s, model))
            propose_neighbours(s, model, field.items);
        for (size_t i = 0; !claims && !repeats && i < field.count; i++)
            ds_finalists_add(&s->finalists[model], &field.items[i], true);
        failures = claims ? 0 : failures + !repeats;
        s->late_claims += watch_stopped(s->request->runtime->watch);
        ds_arena_rewind(s->request->runtime->scratch, mark);
    }
}
