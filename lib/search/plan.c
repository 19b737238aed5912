// Read this file from the end: the choice of a plan, the plans, their stages, and the conditions
// under which each stage runs. docs/methods.md describes the stages.
#include "search/plan.h"

#include "judge/symptoms.h"
#include "match/likelihood.h"
#include "match/loss.h"
#include "model/oriented.h"
#include "search/image.h"
#include "search/stages.h"
#include "support/watch.h"

// Fitted to ModelNet, generated parts, clutter and the real scans. The finer levels are for scans
// that lie only partly on their model, so they ask less of a candidate.
// clang-format off
static const struct level COARSE_LEVEL = {
    .rank = 0, .rotations = 1500, .cell = 0.14, .voters = 64, .candidates = 256, .keep = 0.85,
    .min_share = 0.3, .sample = 1024, .finalists = 12};
static const struct level FINE_LEVEL = {
    .rank = 1, .rotations = 2500, .cell = 0.112, .voters = 96, .candidates = 1200, .keep = 0.775,
    .min_share = 0.225, .margin = 0.05, .sample = 4096, .finalists = 12};
static const struct level FINEST_LEVEL = {
    .rank = 2, .rotations = 16000, .cell = 0.063, .voters = 128, .candidates = 2800, .keep = 0.66,
    .min_share = 0.15, .margin = 0.28, .sample = 4096, .finalists = 24};
// A prior leaves few rotations, so finer cells cost little, and few poses can compete.
static const struct level PRIOR_LEVEL = {
    .rank = 0, .rotations = 2500, .cell = 0.11, .voters = 96, .candidates = 48, .keep = 0.8,
    .min_share = 0.1, .sample = 512, .finalists = 3, .near_prior = true};

// Fitted to the same. The breadth is the level's candidates: each round keeps a quarter.
static const struct round COARSE_ROUNDS[] = {
    {{ 32, 0, 3, 4.0f, 0.0f}, .keep = 1.0 / 4,  .merge = 1.5f},
    {{ 96, 0, 3, 2.8f, 0.2f}, .keep = 1.0 / 16, .merge = 1.4f},
    {{256, 0, 3, 2.0f, 0.4f}, .keep = 0,        .merge = 1.0f}, {.keep = 0}};
static const struct round FINE_ROUNDS[] = {
    {{ 48, 0, 3, 4.0f, 0.0f}, .keep = 1.0 / 4,  .merge = 1.5f},
    {{144, 0, 3, 2.8f, 0.2f}, .keep = 1.0 / 16, .merge = 1.4f},
    {{256, 0, 3, 2.0f, 0.4f}, .keep = 0,        .merge = 1.0f}, {.keep = 0}};

// Fitted to ModelNet. Shared points are a faint signal, so these take more points than shape does.
static const struct round SHARED_POINT_ROUNDS[] = {
    {{ 192, 0, 3, 3.2f, 0.8f}, .keep = 32, .merge = 1.5f},
    {{1024, 0, 3, 3.2f, 0.8f}, .keep = 0,  .merge = 1.5f}, {.keep = 0}};

// Fitted to room scans. The breadth is the vote's candidates.
static const struct round OVERLAP_ROUNDS[] = {
    {{ 128,  128, 2, 4.0f, 0}, .keep = 0.2,   .merge = 2},
    {{ 384,  512, 2, 2.5f, 0}, .keep = 0.048, .merge = 2},
    {{1024, 1536, 3, 1.8f, 0}, .keep = 0.048, .merge = 2}, {.keep = 0}};

// Fitted to generated scenes. The breadth is the number of finalists.
static const struct round TEMPLATE_ROUNDS[] = {
    {{ 32,  8, 2, 0.06f,  ROUGH_CONTOUR}, .keep = 10, .merge = 0.07f, .quota = 64, .name = "round 1"},
    {{ 64, 16, 3, 0.04f,  ROUGH_CONTOUR}, .keep = 3,  .merge = 0.06f, .quota = 16, .name = "round 2"},
    {{128, 32, 3, 0.015f, ROUGH_CONTOUR}, .keep = 1,  .merge = 0.05f, .quota = 6,  .name = "round 3",
     .up_to_symmetry = true},
    {{SURFACE_POINTS, CONTOUR_POINTS, 0, 0, 0}, .keep = 2, .name = "finalists"}, {.keep = 0}};

// Set by hand. A track's seeds are few, and all compete for one place.
static const struct round TRACK_ROUNDS[] = {
    {{32,  8, 2, 0.08f, ROUGH_CONTOUR}, .keep = 16, .merge = 0.04f},
    {{64, 16, 3, 0.04f, ROUGH_CONTOUR}, .keep = 4,  .merge = 0.04f, .up_to_symmetry = true}, {.keep = 0}};
// clang-format on
#define LAST_TEMPLATE_ROUNDS (TEMPLATE_ROUNDS + 2) // for poses that are nearly right, if at all
#define NO_ROUNDS (TEMPLATE_ROUNDS + 4)

// The estimated CPU time that a finer level may take, by effort. It is not a measured time, so the
// answer repeats.
static const double NORMAL_SECONDS = 2, THOROUGH_SECONDS = 30;
// Of the target's radius: a smaller source never holds all of the target.
static const double SMALLER_SOURCE = 0.7;
// Fitted to the bunny among strays, and to real scenes, from which the filter drops less than this.
static const double MANY_STRAYS = 0.2;
// Point pair features need this many points for their normals, and scans of about one size.
static const double LEAST_PAIR_POINTS = 1000, MAX_PAIR_SIZE_RATIO = 4;
// In the target's radii: the least distance of a camera that sees all of it, and the least radius
// of a frame that shows its contour.
static const double LEAST_DISTANCE = 1.5, LEAST_SHOWN = 0.6;

static bool is_thorough(const struct job *job) {
    return job->params->effort == DSES_EFFORT_THOROUGH;
}

// With one axis to rotate about, a level has so few rotations that any symptom is worth the next.
static bool has_few_rotations(const struct job *job) {
    return !job->setting.guided && region_rotation_axes(&job->priors.region) <= 1;
}

// A small patch that fits in two places may fit in a third, which a finer level would find.
static bool is_tied_patch(const struct ranking *r) {
    return r->problem->scan.radius < SMALL_PATCH * r->problem->model->ball.radius &&
           ds_best_rival(r);
}

// Whether the result of an occupancy vote is so good that no further vote is needed.
static bool is_convincing(const struct job *job, const struct attempt *attempt) {
    const struct finding *finding = &attempt->finding;
    double match = finding->close_up.evidence.match;
    if (has_few_rotations(job)) {
        struct symptoms symptoms = ds_symptoms(finding->searched.ranking);
        if (symptoms.loose || symptoms.misfit)
            return false;
    }
    bool complete = job->setting.guided ? match >= LIKELY : ds_is_complete(finding);
    if (attempt->rank > 0)
        return complete || match >= (is_thorough(job) ? CERTAIN : LIKELY);
    return complete && !is_thorough(job) && job->pose_count == 1 &&
           !is_tied_patch(finding->searched.ranking);
}

// The first vote runs even after a stop, so that there is a pose to return.
static bool is_unsolved(const struct search *search, const struct stage *stage) {
    (void)stage;
    const struct cloud_search *clouds = search->clouds;
    const struct attempt *best = ds_best_attempt(clouds);
    if (!best->finding.searched.ranking)
        return true;
    bool voted = best < &clouds->attempts[IN_WHOLE_SCENE];
    return !watch_stopped(search->runtime->watch) && !best->decisive &&
           !(voted && is_convincing(best->job, best));
}

static double area_of(const struct surface *surface) {
    return surface->dimension == 2 ? square(surface->spacing) * (double)surface->cloud.count : NAN;
}

// Whether the result of one cloud's vote makes that of the other cloud pointless.
static bool rules_out_other(const struct job *job, const struct finding *finding) {
    const struct problem *problem = finding->searched.ranking->problem;
    const struct evidence *e = &finding->searched.evidence;
    double match = finding->close_up.evidence.match;
    // What the clouds share is twice as large a part of this one, and even that was not found.
    if (!is_thorough(job) && !problem->input.reversed && match < PLAUSIBLE &&
        2 * area_of(&problem->scan.surface) < area_of(problem->surface))
        return true;
    // The other cloud would fit anywhere among so many strays.
    if (problem->scan.stray_share > MANY_STRAYS &&
        problem->scan.radius < SCENE_RATIO * problem->model->ball.radius)
        return true;
    // Most of this cloud fits, and not just because it holds all of the other.
    bool holds_other =
        e->coverage >= MOSTLY && e->in_threshold < MOSTLY && !model_is_mesh(problem->model);
    return match >= LIKELY && 2 * e->in_threshold > 1 && !holds_other;
}

// Whether this stage's cloud should vote, in the light of what the other cloud's vote found.
static bool needs_vote(const struct search *search, const struct stage *stage) {
    const struct attempt *own = &search->clouds->attempts[stage->attempt],
                         *other = &search->clouds->attempts[SECOND_CLOUD - stage->attempt];
    return is_unsolved(search, stage) &&
           !(other->finding.searched.ranking && rules_out_other(own->job, &other->finding));
}

static bool needs_second_vote(const struct search *search, const struct stage *stage) {
    const struct job *job = search->clouds->attempts[SECOND_CLOUD].job;
    double ratio = job->source->ball.radius / job->target->ball.radius;
    return ratio > SMALLER_SOURCE && ratio < 2 * SCENE_RATIO && needs_vote(search, stage);
}

static bool needs_finer_vote(const struct search *search, const struct stage *stage) {
    const struct attempt *own = &search->clouds->attempts[stage->attempt];
    const struct job *job = own->job;
    int finest = job->params->effort == DSES_EFFORT_FAST      ? 0
                 : is_thorough(job) || has_few_rotations(job) ? 2
                                                              : 1;
    double seconds = own->seconds_per_cost * level_cost(stage->level);
    return own->finding.searched.ranking && stage->level->rank <= finest &&
           seconds < (is_thorough(job) ? THOROUGH_SECONDS : NORMAL_SECONDS) &&
           needs_vote(search, stage);
}

// The target may be a part of the scene, planes and all, as a depth frame is of a room's map.
static bool may_include_planes(const struct search *search, const struct stage *stage) {
    const struct cloud_search *clouds = search->clouds;
    return clouds->attempts[stage->attempt].job != clouds->attempts[FIRST_CLOUD].job &&
           !model_is_mesh(clouds->job->target);
}

static bool leaves_much_unexplained(const struct search *search, const struct stage *stage) {
    return is_unsolved(search, stage) && !ds_is_complete(&ds_best_attempt(search->clouds)->finding);
}

// ds_set_aside_planes() removes only planes that are much wider than the target. This stage is for
// a scan that shows just a narrow border of table around the part.
static bool may_lie_on_table(const struct search *search, const struct stage *stage) {
    return !model_is_mesh(search->clouds->job->source) && leaves_much_unexplained(search, stage);
}

static bool can_pair_points(const struct cloud_search *clouds) {
    const struct job *job = clouds->job;
    double ratio = job->source->ball.radius / job->target->ball.radius;
    if (clouds->seed || model_is_mesh(job->source) || model_is_mesh(job->target) ||
        job->priors.offset != 0 || ds_loss_is_named(job->params) ||
        MAX(ratio, 1 / ratio) > MAX_PAIR_SIZE_RATIO ||
        (double)MIN(job->source->cloud.count, job->target->cloud.count) < LEAST_PAIR_POINTS)
        return false;
    return ds_model_surface(job->target, INFINITY, job->runtime)->dimension == 2;
}

// Much may be unexplained because both clouds are scans, and end at their boundaries.
static bool may_overlap_in_part(const struct search *search, const struct stage *stage) {
    const struct job *job = search->clouds->job;
    return leaves_much_unexplained(search, stage) && can_pair_points(search->clouds) &&
           ds_has_boundary(job->target, job->runtime) && ds_has_boundary(job->source, job->runtime);
}

// Without a prior, even a convincing fit of two scans is checked against their free space.
static bool needs_overlap(const struct search *search, const struct stage *stage) {
    return search->clouds->job->setting.guided ? is_unsolved(search, stage)
                                               : !watch_stopped(search->runtime->watch);
}

// True if nearly all points are exact copies; or if the leader has already paired shared points,
// and has neither a rival nor a weak direction to explore.
static bool is_fitted_to_shared_points(struct ranking *r) {
    return isfinite(r->leader.copy_error) ||
           (ds_error_sharing(r->problem, &r->leader) == 1 && !ds_best_rival(r) &&
            !ds_ranking_eigenvectors(r)->weak_count);
}

// Of a scan that is over four times as dense as the model, too few points could be shared to show.
static bool may_share_points(const struct search *search, const struct stage *stage) {
    (void)stage;
    const struct finding *best = &ds_best_attempt(search->clouds)->finding;
    struct ranking *r = best->searched.ranking;
    if (best->source != FROM_POINTS || r->problem->term != &ds_mixture ||
        !search->clouds->job->refine || watch_stopped(search->runtime->watch))
        return false;
    const struct scan *scan = &r->problem->scan;
    double density =
        MAX(scan->weight, 1) * square(r->problem->surface->spacing / scan->surface.spacing);
    return density < 4 && !ds_fits_by_chance(r) && !is_fitted_to_shared_points(r);
}

// A claim frees the vote from the pixels of an instance that had crowded out its neighbours.
static bool has_new_claims(const struct search *search, const struct stage *stage) {
    (void)stage;
    const struct image_search *image = search->image;
    return !image->is_open || (image->matchers && !image->has_voted) ||
           (image->detection_count > image->voted_around && image->passes < image->effort->passes &&
            !watch_stopped(search->runtime->watch));
}

static bool has_picture(const struct search *search, const struct stage *stage) {
    (void)stage;
    const dses_scene *scene = search->image->request->scene;
    return scene->rgb || (scene->cloud && scene->cloud->colors);
}

static bool may_hold_layers(const struct search *search, const struct stage *stage) {
    (void)stage;
    const struct image_search *image = search->image;
    bool wanted = false;
    for (size_t model = 0; image->matchers && model < image->request->model_count; model++)
        wanted |= image_wants_more(image, model);
    return wanted && image->scene.has_layers && !watch_stopped(search->runtime->watch);
}

static bool has_tracks(const struct search *search, const struct stage *stage) {
    (void)stage;
    return search->image->request->tracks.count;
}

static bool has_lost_tracks(const struct search *search, const struct stage *stage) {
    (void)stage;
    return search->image->lost_count && search->image->request->tracks.wider;
}

static bool always(const struct search *search, const struct stage *stage) {
    (void)search;
    (void)stage;
    return true;
}

// An image cannot prove a model that is mostly beyond its frame. If the frame shows nothing else,
// its points can.
static bool shows_only_a_patch(const struct search *search, const struct stage *stage) {
    const struct image_search *image = search->image;
    return !search->clouds->job->setting.scene && !image->request->scene->mask &&
           image->detection_count && 2 * ds_visible_share(&image->detections->winner) < 1 &&
           !watch_stopped(search->runtime->watch) && is_unsolved(search, stage);
}

// clang-format off
static const struct stage
    WITH_PLANES   = {&ds_occupancy_stage, COARSE_ROUNDS, may_include_planes, false, &COARSE_LEVEL, IN_WHOLE_SCENE, NULL},
    NEAR_PRIOR    = {&ds_occupancy_stage, FINE_ROUNDS,   is_unsolved,        false, &PRIOR_LEVEL,  FIRST_CLOUD,    NULL},
    COARSE        = {&ds_occupancy_stage, COARSE_ROUNDS, is_unsolved,        false, &COARSE_LEVEL, FIRST_CLOUD,    NULL},
    ON_TABLE      = {&ds_occupancy_stage, COARSE_ROUNDS, may_lie_on_table,   false, &COARSE_LEVEL, ABOVE_TABLE,    NULL},
    COARSE_SECOND = {&ds_occupancy_stage, COARSE_ROUNDS, needs_second_vote,  false, &COARSE_LEVEL, SECOND_CLOUD,   NULL},
    FINE          = {&ds_occupancy_stage, FINE_ROUNDS,   needs_finer_vote,   false, &FINE_LEVEL,   FIRST_CLOUD,    NULL},
    FINE_SECOND   = {&ds_occupancy_stage, FINE_ROUNDS,   needs_finer_vote,   false, &FINE_LEVEL,   SECOND_CLOUD,   NULL},
    FINEST        = {&ds_occupancy_stage, FINE_ROUNDS,   needs_finer_vote,   false, &FINEST_LEVEL, FIRST_CLOUD,    NULL},
    FINEST_SECOND = {&ds_occupancy_stage, FINE_ROUNDS,   needs_finer_vote,   false, &FINEST_LEVEL, SECOND_CLOUD,   NULL},
    PATCH         = {&ds_occupancy_stage, COARSE_ROUNDS, shows_only_a_patch, false, &COARSE_LEVEL, FIRST_CLOUD,    NULL},
    MAYBE_OVERLAP = {&ds_overlap_stage,  OVERLAP_ROUNDS,       .is_needed = may_overlap_in_part},
    OVERLAP       = {&ds_overlap_stage,  OVERLAP_ROUNDS,       .is_needed = needs_overlap},
    SHARED_POINTS = {&ds_shared_points_stage, SHARED_POINT_ROUNDS, .is_needed = may_share_points},
    TRACKS        = {&ds_track_stage,    TRACK_ROUNDS,         .is_needed = has_tracks},
    LOST_TRACKS   = {&ds_lost_stage,     TEMPLATE_ROUNDS,      .is_needed = has_lost_tracks},
    BY_COLOR      = {&ds_color_stage,    TEMPLATE_ROUNDS,      .is_needed = has_picture},
    TEMPLATES     = {&ds_template_stage, TEMPLATE_ROUNDS,      .is_needed = has_new_claims, .repeats = true},
    LAYERS_TOO    = {&ds_layer_stage,    TEMPLATE_ROUNDS,      .is_needed = may_hold_layers},
    SEGMENTS      = {&ds_segment_stage,  LAST_TEMPLATE_ROUNDS, .is_needed = always, .inner = &COARSE},
    PRIOR         = {&ds_prior_stage,    NO_ROUNDS,            .is_needed = always};

static const struct stage
    *const CLOUD_PLAN[] = {&WITH_PLANES, &COARSE, &ON_TABLE, &COARSE_SECOND, &MAYBE_OVERLAP, &FINE,
                           &FINE_SECOND, &FINEST, &FINEST_SECOND, &SHARED_POINTS, NULL},
    *const CLOUD_WITH_PRIOR_PLAN[] = {&NEAR_PRIOR, &COARSE_SECOND, &MAYBE_OVERLAP, &FINE, &FINE_SECOND,
                                      &FINEST, &FINEST_SECOND, NULL},
    *const TWO_SCANS_PLAN[]            = {&COARSE, &OVERLAP, NULL},
    *const TWO_SCANS_WITH_PRIOR_PLAN[] = {&NEAR_PRIOR, &OVERLAP, NULL},
    *const TRACK_PLAN[]                = {&TRACKS, &LOST_TRACKS, NULL},
    *const FIND_PLAN[]                 = {&TRACKS, &BY_COLOR, &TEMPLATES, &LAYERS_TOO, &TEMPLATES, &SEGMENTS, NULL},
    *const IMAGE_PLAN[]                = {&BY_COLOR, &TEMPLATES, &LAYERS_TOO, &TEMPLATES, &SEGMENTS, &PATCH, &FINE, NULL},
    *const IMAGE_WITH_PRIOR_PLAN[]     = {&NEAR_PRIOR, &FINE, &PRIOR, NULL},
    *const PROBE_PLAN[]                = {&COARSE, NULL};
// clang-format on

// Views know only the model's own surface: no offset, and no loss but the likelihood.
// And they need its contour, which a frame from inside a room's map, or from close to a hull,
// lacks.
bool ds_uses_image(const struct job *job, const dses_scene *scene) {
    if (!scene || job_has_two_scans(job) || job->priors.offset != 0 ||
        ds_loss_is_named(job->params))
        return false;
    return vec_length(job->priors.source_viewpoint.at) >
               LEAST_DISTANCE * job->target->ball.radius &&
           (scene->mask || job->size_ratio > LEAST_SHOWN) &&
           ds_model_solid(job->target, job->runtime);
}

bool ds_run_plan(const struct search *search) {
    if (!search->clouds)
        return ds_search(search, search->image->request->tracks.only ? TRACK_PLAN : FIND_PLAN);
    const struct job *job = search->clouds->job;
    bool prior = job->setting.guided;
    if (search->image)
        return ds_search(search, prior ? IMAGE_WITH_PRIOR_PLAN : IMAGE_PLAN);
    if (job_has_two_scans(job) && can_pair_points(search->clouds))
        return ds_search(search, prior ? TWO_SCANS_WITH_PRIOR_PLAN : TWO_SCANS_PLAN);
    if (!prior && job->source->ball.radius > SCENE_RATIO * job->target->ball.radius)
        ds_set_aside_planes(search->clouds);
    return ds_search(search, prior ? CLOUD_WITH_PRIOR_PLAN : CLOUD_PLAN);
}

const struct round *ds_overlap_rounds(void) {
    return OVERLAP_ROUNDS;
}

bool ds_probe(const struct job *job, struct finding *finding) {
    struct cloud_search clouds = ds_cloud_search(job, NULL);
    bool working = ds_search(&(struct search){job->runtime, &clouds, NULL}, PROBE_PLAN);
    *finding = ds_best_attempt(&clouds)->finding;
    return working;
}
