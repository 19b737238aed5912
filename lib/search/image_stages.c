// The stages of an image search. Each model's survivors join its finalists, and the best finalists
// of all models then claim their pixels.
#include "propose/alternatives.h"
#include "propose/segments.h"
#include "propose/templates.h"
#include "search/claims.h"
#include "search/clouds.h"
#include "search/stages.h"
#include "support/watch.h"

enum {
    MANY = 6, // instances from one pass: they may have crowded out others anywhere in the frame
    LEAST_FINALISTS = 24,
    PARTIAL_VOTE = 3, // a vote on some of the pixels has so many times fewer candidates
};
// Fitted to generated scenes. Under this score, verification hardly ever gives a presence of a
// half.
static const float LISTING_SCORE = -2.5f;

struct state {
    struct image_search *image;
    const struct stage *stage;
    size_t model, next_model; // that the last proposal was for, and the first that has had none
    struct candidates seeds;  // of the prior stage
};

static struct state *open_at(const struct search *search, const struct stage *stage,
                             const struct pose *around, size_t count) {
    if (!ds_image_open(search->image, around, count))
        return NULL;
    struct state *s = ARENA_NEW(search->runtime->scratch, struct state, 1);
    *s = (struct state){.image = search->image, .stage = stage};
    return s;
}

static void *open_stage(const struct search *search, const struct stage *stage) {
    return open_at(search, stage, NULL, 0);
}

// Moves on to the next model that wants more instances. Returns its matcher, or NULL.
static const struct projective *next_matcher(struct state *s) {
    const struct image_request *request = s->image->request;
    while (s->next_model < request->model_count && !watch_stopped(request->runtime->watch))
        if (image_wants_more(s->image, s->model = s->next_model++))
            return &s->image->matchers[s->model];
    return NULL;
}

static void collect(void *state, struct candidates survivors) {
    struct state *s = state;
    struct finalists *finalists = &s->image->finalists[s->model];
    ds_finalists_add_all(finalists, survivors);
    if (finalists->matcher->print)
        ds_finalists_add_print_matches(finalists, survivors);
}

// A later pass votes around the instances that the pass before it found; or everywhere, if those
// were MANY. How many passes will follow is not known, so each takes half of the progress that is
// left.
static bool propose_from_templates(void *state, struct proposal *proposal) {
    struct state *s = state;
    const struct image_search *image = s->image;
    const struct projective *matcher = next_matcher(s);
    if (!matcher)
        return false;
    size_t fresh = image->detection_count - image->voted_around, usual = image->effort->candidates;
    bool local = fresh > 0 && fresh < MANY;
    double done = matcher->base.runtime->watch->fraction,
           models_left = (double)(2 * image->request->model_count - s->model);
    struct template_request request = {
        image->request->engines,
        local ? usual * fresh / MANY : usual * MIN(MAX(fresh / 16, 1), MAX_BREADTH),
        {image->surroundings + image->voted_around, local ? fresh : 0, ANY_PIXEL},
        {done, done + (1 - done) / models_left}};
    if (!ds_vote_templates(matcher, &request, &proposal->candidates))
        return false;
    size_t finalists =
        image->effort->finalists * MIN(request.wanted, 2 * proposal->candidates.count) / usual;
    proposal->matcher = &matcher->base;
    proposal->breadth = (struct breadth){(double)MAX(finalists, LEAST_FINALISTS), 0};
    return true;
}

static void select_after_templates(void *state) {
    struct image_search *image = ((struct state *)state)->image;
    image->has_voted = true;
    image->voted_around = image->detection_count;
    ds_claim_best(image, CLAIMING_SCORE);
    image->passes += image->detection_count - image->voted_around < MANY ||
                     image->request->effort == DSES_EFFORT_FAST;
}

const struct stage_ops ds_template_stage = {open_stage, propose_from_templates, collect,
                                            select_after_templates};

// A smaller vote, on some of the pixels.
static bool propose_among(struct state *s, const struct projective *matcher, struct places places,
                          struct proposal *proposal) {
    if (!matcher)
        return false;
    const struct image_effort *effort = s->image->effort;
    double done = matcher->base.runtime->watch->fraction;
    struct template_request request = {
        s->image->request->engines, effort->candidates / PARTIAL_VOTE, places, {done, done}};
    proposal->matcher = &matcher->base;
    proposal->breadth = (struct breadth){(double)effort->finalists / PARTIAL_VOTE, 0};
    return ds_vote_templates(matcher, &request, &proposal->candidates);
}

// Among the pixels that have a model's colours, a part that shows little of its shape has few
// lookalikes.
static bool propose_by_color(void *state, struct proposal *proposal) {
    const struct projective *matcher = next_matcher(state);
    while (matcher && (!matcher->print || matcher->scene->picture->is_grey))
        matcher = next_matcher(state);
    return propose_among(state, matcher, (struct places){.only = TYPICAL_COLORS}, proposal);
}

// Its finalists wait for those of the vote on every pixel.
static void select_nothing(void *state) {
    (void)state;
}

const struct stage_ops ds_color_stage = {open_stage, propose_by_color, collect, select_nothing};

static void *open_layers(const struct search *search, const struct stage *stage) {
    ds_scene_raise_layers(&search->image->scene, true, search->runtime);
    return open_stage(search, stage);
}

static bool propose_on_layers(void *state, struct proposal *proposal) {
    return propose_among(state, next_matcher(state), (struct places){.only = WIDE_PLANES},
                         proposal);
}

// A layer on which nothing is found was a table with a pattern.
static void select_on_layers(void *state) {
    struct image_search *image = ((struct state *)state)->image;
    size_t before = image->detection_count;
    ds_claim_best(image, CLAIMING_SCORE);
    if (image->detection_count > before)
        return;
    ds_scene_raise_layers(&image->scene, false, image->request->runtime);
    for (size_t model = 0; model < image->request->model_count; model++)
        ds_match(&image->matchers[model].base, FULL_LEVEL, image->finalists[model].candidates);
}

const struct stage_ops ds_layer_stage = {open_layers, propose_on_layers, collect, select_on_layers};

static bool propose_around_lost(void *state, struct proposal *proposal) {
    struct state *s = state;
    const struct image_search *image = s->image;
    for (const struct projective *matcher; (matcher = next_matcher(s));) {
        struct place *places =
            ARENA_NEW(matcher->base.runtime->scratch, struct place, image->lost_count);
        size_t count = 0;
        for (size_t i = 0; i < image->lost_count; i++) {
            struct candidate last = {.pose =
                                         ds_import_pose(matcher, &image->lost[i]->model_to_scene)};
            places[count] = (struct place){candidate_center(matcher, &last),
                                           (float)(image->lost[i]->shift + WIDER_SHIFT + 0.5) /
                                               matcher->per_diameter};
            count += image->lost[i]->model == s->model;
        }
        if (count)
            return propose_among(s, matcher, (struct places){places, count, ANY_PIXEL}, proposal);
    }
    return false;
}

// No proposal follows, so the weak finalists now claim what the strong ones have left. Those that
// scored too low earlier are tried again if the caller gave a count, or if their model has no
// instance yet. Trying them in every case would add more false instances than true ones.
static void select_last(void *state) {
    struct image_search *image = ((struct state *)state)->image;
    ds_claim_best(image, CLAIMING_SCORE);
    for (size_t model = 0; image->matchers && model < image->request->model_count; model++)
        if (image->request->count || !image->found[model])
            ds_finalists_readmit(&image->finalists[model]);
    ds_claim_best(image, image->request->count ? -INFINITY : LISTING_SCORE);
}

const struct stage_ops ds_lost_stage = {open_stage, propose_around_lost, collect, select_last};

static bool propose_from_segments(void *state, struct proposal *proposal) {
    struct state *s = state;
    const struct image_request *request = s->image->request;
    const struct projective *matcher = next_matcher(s);
    if (!matcher)
        return false;
    *proposal = (struct proposal){.matcher = &matcher->base, .breadth = {LEAST_FINALISTS, 0}};
    struct segment_request vote = {request->models[s->model], request->engines,
                                   s->stage->inner->level, s->stage->inner->rounds};
    return ds_vote_segments(matcher, &vote, &proposal->candidates);
}

const struct stage_ops ds_segment_stage = {open_stage, propose_from_segments, collect, select_last};

// The candidates are the prior itself, and the fit of the points that started from it.
static void *open_at_prior(const struct search *search, const struct stage *stage) {
    const struct job *job = search->clouds->job;
    const struct ranking *fitted = ds_best_attempt(search->clouds)->finding.close_up.ranking;
    struct pose poses[2] = {ds_problem_export(fitted->problem, &fitted->leader.pose),
                            ds_region_center(&job->priors.region)};
    for (size_t i = 0; i < COUNT_OF(poses); i++)
        poses[i] = ds_job_to_scene(job, &poses[i]);
    struct state *s = open_at(search, stage, poses, COUNT_OF(poses));
    if (!s)
        return NULL;
    struct candidates seeds =
        ds_candidates(COUNT_OF(poses) + MAX_ALTERNATIVES, search->runtime->scratch);
    for (size_t i = 0; i < COUNT_OF(poses); i++)
        candidates_add(&seeds, ds_import_pose(s->image->matchers, &poses[i]));
    s->seeds = seeds;
    return s;
}

// Two candidates are too few to halve.
static bool propose_nothing(void *state, struct proposal *proposal) {
    (void)state;
    (void)proposal;
    return false;
}

static void refine_in_region(const struct image_search *image, struct candidates *field) {
    const struct projective *matcher = image->matchers;
    for (size_t i = 0; i < field->count; i++)
        ds_confine(&image->request->prior, matcher, &field->items[i]);
    ds_refine_rivals(matcher, field);
    for (size_t i = 0; i < field->count; i++)
        ds_confine(&image->request->prior, matcher, &field->items[i]);
    ds_match(&matcher->base, FULL_LEVEL, *field);
    ds_sort_by_preference(matcher, field);
}

static void select_near_prior(void *state) {
    struct state *s = state;
    refine_in_region(s->image, &s->seeds);
    ds_add_alternatives(s->image->matchers, s->seeds.items, &s->seeds);
    refine_in_region(s->image, &s->seeds);
    ds_claim(s->image, 0, s->seeds);
}

const struct stage_ops ds_prior_stage = {open_at_prior, propose_nothing, collect,
                                         select_near_prior};
