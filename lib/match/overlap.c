#include "match/overlap.h"

#include "match/weights.h"

enum { MAX_POINTS = 1 << 15 }; // give each surfel's patch a few dozen

// From room scans: in the geometric mean of the two radii. It is 5 cm in a room.
static const double CELL = 0.035;
static const double MAX_FIELD_CELLS = 1 << 21;

// Each share gets this many points added, and at least this share, so that its logarithm is
// bounded.
static const float LEAST_POINTS = 2, LEAST_SHARE = 0.003f;

struct surface ds_overlap_surface(const struct model *model, struct arena *keep,
                                  const struct runtime *runtime) {
    size_t drawn;
    return ds_surface_build(ds_cloud_sample(&model->cloud, MAX_POINTS, keep, &drawn),
                            model->ball.radius, 0, keep, runtime);
}

static const void *build_surface(const void *model, struct arena *keep,
                                 const struct runtime *runtime) {
    struct surface *surface = ARENA_NEW(keep, struct surface, 1);
    *surface = ds_overlap_surface(model, keep, runtime);
    return surface;
}

static const struct surface *surface_of(struct model *model, const struct runtime *runtime) {
    if (model->cloud.count <= MAX_POINTS)
        return ds_model_surface(model, INFINITY, runtime);
    return ds_cache_part(&model->cache, (struct part_key){.build = build_surface}, model, runtime);
}

// Matches one scan's points to the other scan, and then inverts the poses for the opposite
// direction.
static void match_side(const struct overlap *overlap, int side, struct overlap_job job,
                       struct candidates candidates) {
    const struct oriented_scan *own = &overlap->scans[side], *other = &overlap->scans[!side];
    job.field = &other->field;
    job.ranges = other->ranges;
    job.points = own->points;
    job.point_count = (uint32_t)MIN(job.point_count, own->count);
    overlap->base.runtime->kernels->match_overlap(&job, candidates.items, candidates.count);
    for (size_t i = 0; i < candidates.count; i++)
        candidates.items[i].pose = pose32_inverse(&candidates.items[i].pose);
}

// The inlier threshold ends a third as far above one cell as it starts.
static float last_cut(struct match_level level) {
    return 1 + (level.reach - 1) / 3;
}

static void align(const struct overlap *overlap, struct match_level level,
                  struct candidates candidates) {
    float shrink = powf(last_cut(level) / level.reach, 1 / (2 * (float)level.steps - 1));
    struct overlap_job job = {
        .point_count = level.points, .steps = level.steps, .cut = level.reach, .shrink = shrink};
    for (int side = 0; side < 2; side++, job.cut *= powf(shrink, (float)level.steps))
        match_side(overlap, side, job, candidates);
    for (size_t i = 0;
         i < candidates.count && overlap->region && region_is_bounded(overlap->region); i++) {
        struct pose pose = ds_pose_widened(&candidates.items[i].pose);
        ds_region_confine(overlap->region, &pose);
        candidates.items[i].pose = ds_pose_narrowed(&pose);
    }
}

// Each share counts by its logarithm, so that a large overlap of plain walls cannot outweigh a
// contradiction, or a lack of detail.
void ds_overlap_terms(const struct candidate *candidate, uint32_t points,
                      float terms[OVERLAP_TERMS]) {
    const float *shares = candidate->evidence,
                least = MAX(LEAST_POINTS / (float)points, LEAST_SHARE);
    terms[OF_BIAS] = 0;
    terms[OF_DETAIL] = logf(shares[OVERLAP_DETAIL] + least);
    terms[OF_TIGHTNESS] = shares[OVERLAP_TIGHT] / (shares[OVERLAP_INLIER] + 4 * least);
    terms[OF_NEAR_MISSES] = logf(shares[OVERLAP_NEAR_MISS] + least);
    terms[OF_FREE_SPACE] = logf(shares[OVERLAP_FREE_SPACE] + least);
}

static void score_group(const struct overlap *overlap, struct match_level level,
                        struct candidates group) {
    struct overlap_job job = {.point_count = level.extra_points, .cut = last_cut(level)};
    float first_side[ALIGN_GROUP][OVERLAP_SHARES], terms[OVERLAP_TERMS];
    match_side(overlap, 0, job, group);
    for (size_t i = 0; i < group.count; i++)
        memcpy(first_side[i], group.items[i].evidence, sizeof *first_side);
    match_side(overlap, 1, job, group);
    for (size_t i = 0; i < group.count; i++) {
        for (int k = 0; k < OVERLAP_SHARES; k++)
            group.items[i].evidence[k] = (group.items[i].evidence[k] + first_side[i][k]) / 2;
        ds_overlap_terms(&group.items[i], level.extra_points, terms);
        group.items[i].score = ds_logit(
            overlap->has_viewpoints ? &ds_overlap_weights : &ds_blind_overlap_weights, terms);
    }
}

static void match(const struct matcher *base, struct match_level level, struct candidates group) {
    if (level.steps)
        align((const struct overlap *)base, level, group);
    score_group((const struct overlap *)base, level, group);
}

double ds_overlap_cell(double radius, double least, const struct surface *surface) {
    double cell = MAX(MAX(CELL * radius, least), surface->spacing / SURFEL_RADIUS);
    while (ds_field_cells(surface->box, cell) > MAX_FIELD_CELLS)
        cell *= cbrt(2);
    return cell;
}

struct overlap ds_overlap_between(const struct oriented_scan *source,
                                  const struct oriented_scan *target, double cell, double radius,
                                  const struct runtime *runtime) {
    return (struct overlap){
        .base = {.runtime = runtime, .match = match, .unit = (float)cell, .radius = (float)radius},
        .scans = {*source, *target},
        .cell = cell,
        .has_viewpoints = source->ranges};
}

struct overlap ds_overlap_open(struct model *source, struct model *target,
                               const struct priors *priors, const struct runtime *runtime) {
    const struct surface *surfaces[2] = {surface_of(source, runtime), surface_of(target, runtime)};
    bool has_viewpoints = priors->source_viewpoint.known && priors->target_viewpoint.known;
    const struct vec *eyes[2] = {has_viewpoints ? &priors->source_viewpoint.at : NULL,
                                 has_viewpoints ? &priors->target_viewpoint.at : NULL};
    // Rounded, so that a prepared target serves scans of about one size.
    double radius = ds_ladder_cell(ds_ladder_step(sqrt(source->ball.radius * target->ball.radius)));
    double cell = priors->tolerance;
    for (int i = 0; i < 2; i++)
        cell = ds_overlap_cell(radius, cell, surfaces[i]);
    const struct oriented_scan *kept =
        ds_kept_oriented_scan(target, surfaces[1], eyes[1], cell, runtime);
    struct oriented_scan scans[2];
    for (int i = 0; i < 2; i++)
        scans[i] = i == 1 && kept
                       ? *kept
                       : ds_oriented_scan(surfaces[i], eyes[i], cell, runtime->scratch, runtime);
    struct overlap overlap = ds_overlap_between(
        &scans[0], &scans[1], cell, MIN(source->ball.radius, target->ball.radius), runtime);
    overlap.region = &priors->region;
    overlap.kept = kept;
    return overlap;
}
