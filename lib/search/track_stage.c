// Follows each instance of an earlier frame, from poses that fill its range. One that fits well
// claims its pixels at once. The others join the finalists, and a vote around them follows.
#include "judge/evidence.h"
#include "propose/alternatives.h"
#include "search/claims.h"
#include "search/stages.h"
#include "support/watch.h"

enum { CORNERS = 8, SEEDS = (1 + CORNERS) * (1 + CORNERS), PRINT_MATCHES = 4 };
// The seeds lie at the middle and the corners of a cube, in rotation and in translation. This is
// half of its side, as a share of the range; set by hand.
static const double SEED_OFFSET = 0.45;
// In nats, and set by hand. A pose that scores less may be a false minimum beside the true one.
static const float SURE_SCORE = 1;

struct state {
    struct image_search *image;
    const struct track *track; // of the last proposal
    size_t next;
};

static void *open_tracks(const struct search *search, const struct stage *stage) {
    (void)stage;
    if (!ds_image_open(search->image, NULL, 0))
        return NULL;
    struct state *s = ARENA_NEW(search->runtime->scratch, struct state, 1);
    *s = (struct state){.image = search->image};
    return s;
}

// Of a cube; the last index is its middle.
static struct vec corner_of(size_t index, double half_side) {
    struct vec corner = {{0}};
    for (int axis = 0; axis < 3 && index < CORNERS; axis++)
        corner.v[axis] = index >> axis & 1 ? half_side : -half_side;
    return corner;
}

static bool propose_near_track(void *state, struct proposal *proposal) {
    struct state *s = state;
    const struct image_request *request = s->image->request;
    const struct projective *matcher = NULL;
    while (!matcher && s->next < request->tracks.count &&
           !ds_watch_poll(request->runtime->watch, 0)) {
        s->track = &request->tracks.items[s->next++];
        matcher = image_wants_more(s->image, s->track->model) ? &s->image->matchers[s->track->model]
                                                              : NULL;
    }
    if (!matcher)
        return false;
    *proposal =
        (struct proposal){&matcher->base, ds_candidates(SEEDS, request->runtime->scratch), {1, 0}};
    struct pose32 narrow = ds_import_pose(matcher, &s->track->model_to_scene);
    struct pose last = ds_pose_widened(&narrow);
    for (size_t i = SEEDS; i-- > 0;) {
        struct twist twist = {corner_of(i % (1 + CORNERS), SEED_OFFSET * s->track->turn),
                              corner_of(i / (1 + CORNERS), SEED_OFFSET * s->track->shift)};
        struct pose seed = ds_pose_moved(&last, twist, last.translation);
        candidates_add(&proposal->candidates, ds_pose_narrowed(&seed));
    }
    return true;
}

// A part may move unseen along a weak direction, so such moves stay among its rivals.
static struct candidates field_of(const struct projective *matcher, struct candidates survivors) {
    struct candidates field =
        ds_candidates(survivors.count + PRINT_MATCHES + 2 * (size_t)WEAK_DIRECTIONS,
                      matcher->base.runtime->scratch);
    candidates_append(&field, survivors);
    if (matcher->print)
        ds_add_print_matches(matcher, survivors.items, PRINT_MATCHES, &field);
    ds_add_weak_moves(matcher, survivors.items, &field);
    ds_refine_rivals(matcher, &field);
    return field;
}

// A track that was not accepted needs the rivals that a vote brings. Without one, it competes with
// its own alternatives.
static void claim_track(void *state, struct candidates survivors) {
    struct state *s = state;
    struct image_search *image = s->image;
    const struct track *track = s->track;
    const struct tracks *tracks = &image->request->tracks;
    struct finalists *finalists = &image->finalists[track->model];
    struct candidates field = survivors.count ? field_of(finalists->matcher, survivors) : survivors;
    bool fits = field.count && field.items->score >= SURE_SCORE &&
                ds_is_in_range(track, finalists->matcher, field.items);
    if (fits && track->confidence >= CERTAIN) {
        ds_claim(image, track->model, field);
        image->detections[image->detection_count - 1].follows = track;
        return;
    }
    ds_finalists_add_all(finalists, field);
    if (fits && tracks->only && !tracks->wider)
        ds_claim(image, track->model, ds_compete(finalists, field.items[0]));
    else
        image->lost[image->lost_count++] = track;
}

// The vote that follows is on every pixel, and not just around these claims.
static void finish_tracks(void *state) {
    struct image_search *image = ((struct state *)state)->image;
    image->voted_around = image->detection_count;
}

const struct stage_ops ds_track_stage = {open_tracks, propose_near_track, claim_track,
                                         finish_tracks};
