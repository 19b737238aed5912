// Vote and shortlist for every model. Then take the best candidate of all, let its alternatives
// contest it, and give the winner its pixels; and so on. What is left votes again. Only the scores
// steer this: the probabilities that are reported come later.
#include "search/detect.h"

#include "match/equivalence.h"
#include "propose/alternatives.h"
#include "propose/shortlist.h"
#include "propose/templates.h"
#include "search/finalists.h"
#include "search/remnants.h"
#include "support/watch.h"

struct effort {
    size_t candidates, finalists;
    int passes;   // of the vote, not counting those that find MANY
    int patience; // contests in a row whose winner scores too low, before the rest are left
};

// Fitted to generated scenes: more than the normal effort finds few more instances.
static const struct effort EFFORTS[] = {
    [DSES_EFFORT_FAST] = {.candidates = 3000, .finalists = 64, .passes = 1, .patience = 2},
    [DSES_EFFORT_NORMAL] = {.candidates = 6000, .finalists = 96, .passes = 4, .patience = 3},
    [DSES_EFFORT_THOROUGH] = {.candidates = 24000, .finalists = 384, .passes = 12, .patience = 12}};

enum {
    MANY = 6,       // instances from one pass: they may have crowded out others anywhere
    MOST_TIMES = 4, // the candidates of the first pass, that a pass after a very full one has
    LEAST_FINALISTS = 24,
    CLAIMS_AFTER_STOP = 4, // each takes under a millisecond
    REMNANTS = 4,          // segments that vote as points, for each model
};
// No contest lifts a candidate from under this detection score to CLAIMING_SCORE.
static const float HOPELESS_SCORE = -5;
// Under this one, verification hardly ever gives a presence of a half.
static const float LISTING_SCORE = -2.5f;
static const float OTHER_MODEL_MARGIN = 4; // in nats: another model this close contests a place too
static const float SURROUNDINGS = 1.1f; // in diameters: holds what an instance may have crowded out

struct search {
    const struct detect_request *request;
    const struct runtime *runtime;
    struct effort effort;
    struct finalists *finalists; // of each model
    size_t *found;               // likewise
    struct detections *detections;
    struct place *surroundings; // of each detection
    size_t late_claims;         // since the watch stopped
};

static bool wants_more(const struct search *s, size_t model) {
    return s->detections->count < s->request->capacity &&
           (!s->request->count || s->found[model] < s->request->count);
}

// Returns the best finalist of the models that want more instances, and sets its model; or NULL.
static const struct candidate *best_finalist(const struct search *s, bool contested_too,
                                             size_t *of) {
    const struct candidate *best = NULL;
    for (size_t model = 0; model < s->request->model_count; model++) {
        const struct candidate *next =
            wants_more(s, model) ? ds_finalists_best(&s->finalists[model], (struct point){{0}},
                                                     INFINITY, contested_too)
                                 : NULL;
        if (next && (!best || next->scores[DETECTION] > best->scores[DETECTION])) {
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

// Another model's best pose for the winner's place has a contest of its own, so that the two meet
// on equal terms.
static void add_other_models(struct search *s, size_t own, const struct candidate *winner,
                             struct candidates *fields) {
    const struct matcher *matcher = s->finalists[own].matcher;
    for (size_t model = 0; model < s->request->model_count; model++) {
        const struct candidate *near =
            model == own
                ? NULL
                : ds_finalists_best(&s->finalists[model], candidate_center(matcher, winner),
                                    0.3f / matcher->per_diameter, true);
        if (near && near->scores[DETECTION] > winner->scores[DETECTION] - OTHER_MODEL_MARGIN)
            fields[model] = ds_contest(&s->finalists[model], *near);
    }
}

// `field` is the winner and its rivals. The finalists that needed its pixels join those.
static void claim(struct search *s, size_t own, struct candidates field) {
    enum { OWN_POSES = 14, DROPPED_POSES = 4, OTHER_POSES = 2 };
    const struct matcher *matcher = s->finalists[own].matcher;
    size_t index = s->detections->count++, models = s->request->model_count;
    struct detection *detection = &s->detections->items[index];
    struct candidates *fields = memset(ARENA_NEW(s->runtime->scratch, struct candidates, models), 0,
                                       models * sizeof *fields);
    add_other_models(s, own, field.items, fields);
    *detection = (struct detection){.owner = (uint16_t)index, .winner = field.items[0]};
    detection->window = ds_claim_at(matcher, field.items, detection->owner);
    add_poses(detection, own, field, OWN_POSES);
    for (size_t model = own, i = 0; i < models; i++, model = (model + 1) % models) {
        struct candidates dropped = ds_finalists_settle(&s->finalists[model], matcher, field.items);
        ds_sort_rivals(s->finalists[model].matcher, &dropped);
        add_poses(detection, model, model == own ? dropped : fields[model],
                  model == own ? DROPPED_POSES : OTHER_POSES);
    }
    s->surroundings[index] = (struct place){candidate_center(matcher, field.items),
                                            SURROUNDINGS / matcher->per_diameter};
    s->found[own]++;
    ds_trace_candidates("claim", matcher, &FULL_LEVEL, (struct candidates){field.items, 1});
}

static void add_finalists(struct search *s, size_t model, struct candidates candidates) {
    for (size_t i = 0; i < candidates.count; i++)
        ds_finalists_add(&s->finalists[model], &candidates.items[i], false);
}

// Parts that are packed side by side show little of their contours, so a layer is solved from its
// corners inwards.
static void propose_neighbours(struct search *s, size_t model, const struct candidate *claimed) {
    struct candidates neighbours = {ARENA_NEW(s->runtime->scratch, struct candidate, NEIGHBOURS),
                                    0};
    ds_add_neighbours(s->finalists[model].matcher, claimed, &neighbours);
    ds_shortlist_near(s->finalists[model].matcher, &neighbours, NEIGHBOURS);
    add_finalists(s, model, neighbours);
}

// A sensor's ramps leave pixels around an instance that its own pose could claim again.
static bool is_detected(const struct search *s, size_t model, const struct candidate *candidate) {
    const struct matcher *matcher = s->finalists[model].matcher;
    for (size_t i = 0; i < s->detections->count; i++) {
        const struct model_pose *known = s->detections->items[i].poses;
        if (known->model == model &&
            point_distance2(s->surroundings[i].center, candidate_center(matcher, candidate)) <
                square(RIGHT_DISPLACEMENT / matcher->per_diameter) &&
            ds_same_answer(matcher, &known->pose, &candidate->pose, ALIKE_IN_VIEWS))
            return true;
    }
    return false;
}

// Lets finalists claim their pixels, for as long as they score at least `least`.
static void harvest(struct search *s, float least) {
    size_t model = 0;
    bool any = least == -INFINITY;
    for (int failures = 0; failures < s->effort.patience && s->late_claims < CLAIMS_AFTER_STOP;) {
        const struct candidate *best = best_finalist(s, any, &model);
        if (!best || (!any && best->scores[DETECTION] < HOPELESS_SCORE))
            return;
        struct arena_mark mark = s->runtime->scratch->top;
        struct candidates field = ds_contest(&s->finalists[model], *best);
        bool repeats = is_detected(s, model, field.items),
             claims = !repeats && field.items->scores[DETECTION] >= least;
        if (claims)
            claim(s, model, field);
        if (claims && wants_more(s, model))
            propose_neighbours(s, model, field.items);
        for (size_t i = 0; !claims && !repeats && i < field.count; i++)
            ds_finalists_add(&s->finalists[model], &field.items[i], true);
        failures = claims ? 0 : failures + !repeats;
        s->late_claims += watch_stopped(s->runtime->watch);
        ds_arena_rewind(s->runtime->scratch, mark);
    }
}

// Votes around the detections from `settled` on; or everywhere, if those are none or MANY. How many
// passes will follow is not known, so each takes half of the progress that is left.
static bool vote(struct search *s, size_t settled) {
    struct watch *watch = s->runtime->watch;
    size_t fresh = s->detections->count - settled, models = s->request->model_count;
    bool local = fresh > 0 && fresh < MANY;
    size_t wanted =
        local ? s->effort.candidates * fresh / MANY : s->effort.candidates * MAX(fresh / 16, 1);
    wanted = MIN(wanted, MOST_TIMES * s->effort.candidates);
    double done = watch->fraction, share = (1 - done) / 2 / (double)models;
    for (size_t model = 0; model < models && !watch_stopped(watch); model++) {
        double from = done + share * (double)model;
        struct shell_request request = {
            s->request->engines,
            wanted,
            {local ? s->surroundings + settled : NULL, local ? fresh : 0},
            {from, from + share}};
        struct arena_mark mark = s->runtime->scratch->top;
        struct candidates candidates;
        if (!wants_more(s, model))
            continue;
        if (!ds_vote_shells(s->finalists[model].matcher, &request, &candidates))
            return false;
        size_t kept =
            s->effort.finalists * MIN(wanted, 2 * candidates.count) / s->effort.candidates;
        ds_shortlist(s->finalists[model].matcher, &candidates, MAX(kept, LEAST_FINALISTS));
        add_finalists(s, model, candidates);
        ds_arena_rewind(s->runtime->scratch, mark);
    }
    return true;
}

// Templates miss an instance that is mostly hidden, or mostly beyond the frame. The pixels that are
// left vote as points.
static bool vote_points(struct search *s) {
    for (size_t model = 0; model < s->request->model_count; model++) {
        struct arena_mark mark = s->runtime->scratch->top;
        struct candidates candidates;
        if (!wants_more(s, model) || watch_stopped(s->runtime->watch))
            continue;
        if (!ds_propose_from_remnants(s->finalists[model].matcher, s->request->models[model],
                                      s->request->engines, REMNANTS, &candidates))
            return false;
        ds_shortlist_near(s->finalists[model].matcher, &candidates, LEAST_FINALISTS);
        add_finalists(s, model, candidates);
        ds_arena_rewind(s->runtime->scratch, mark);
    }
    return true;
}

static bool run_passes(struct search *s) {
    const struct detect_request *request = s->request;
    size_t settled = 0;
    for (int pass = 0; pass < s->effort.passes && (!pass || s->detections->count > settled);) {
        size_t before = s->detections->count;
        if (!vote(s, settled))
            return false;
        harvest(s, CLAIMING_SCORE);
        pass += s->detections->count - before < MANY || request->effort == DSES_EFFORT_FAST;
        settled = before;
    }
    if (!vote_points(s))
        return false;
    harvest(s, CLAIMING_SCORE);
    harvest(s, request->count ? -INFINITY : LISTING_SCORE);
    return true;
}

static void refine_in_region(const struct search *s, struct candidates *field) {
    const struct matcher *matcher = s->request->matchers;
    for (size_t i = 0; i < field->count; i++)
        ds_confine(s->request->prior, matcher, &field->items[i]);
    ds_refine_rivals(matcher, field);
    for (size_t i = 0; i < field->count; i++)
        ds_confine(s->request->prior, matcher, &field->items[i]);
    ds_match(matcher, FULL_LEVEL, *field);
    ds_sort_rivals(matcher, field);
}

static void claim_seeds(struct search *s) {
    size_t count = s->request->seed_count;
    struct candidates field = {
        ARENA_NEW(s->runtime->scratch, struct candidate, count + MAX_ALTERNATIVES), count};
    for (size_t i = 0; i < count; i++)
        field.items[i] = (struct candidate){.pose = s->request->seeds[i]};
    refine_in_region(s, &field);
    ds_add_alternatives(s->request->matchers, field.items, &field);
    refine_in_region(s, &field);
    claim(s, 0, field);
}

bool ds_detect(const struct detect_request *request, struct detections *detections) {
    const struct runtime *runtime = request->matchers->runtime;
    struct arena *scratch = runtime->scratch;
    *detections = (struct detections){ARENA_NEW(scratch, struct detection, request->capacity), 0};
    struct search s = {request,
                       runtime,
                       EFFORTS[request->effort],
                       ARENA_NEW(scratch, struct finalists, request->model_count),
                       ARENA_NEW(scratch, size_t, request->model_count),
                       detections,
                       ARENA_NEW(scratch, struct place, request->capacity),
                       0};
    size_t capacity = (MOST_TIMES + 1) * s.effort.finalists;
    for (size_t i = 0; i < request->model_count; i++) {
        s.found[i] = 0;
        s.finalists[i] = (struct finalists){&request->matchers[i],
                                            {ARENA_NEW(scratch, struct candidate, capacity), 0},
                                            ARENA_NEW(scratch, bool, capacity),
                                            capacity};
    }
    if (!request->seed_count)
        return run_passes(&s);
    claim_seeds(&s);
    return true;
}
