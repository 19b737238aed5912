#include "search/lattice.h"

enum {
    // A flush of this many candidates is rare, and they take a few megabytes.
    SHORTLIST = 1 << 15,
    // Points of each cloud while a step is automatic: a few seconds of work on one core.
    GRID_SOURCE_SAMPLE = 256,
    BRUTE_SOURCE_SAMPLE = 64,
    TARGET_SAMPLE = 1024,
    MESH_SAMPLE = 4096, // of a mesh, when the steps are given
};
static const double AUTOMATIC_ROTATIONS = 8192, AUTOMATIC_POSES = 1e6; // likewise
static const double FINEST_AUTOMATIC_STEP = PI / 180;
// Limits. Floats hold 2^20 bins to an eighth of one, and 3 such axes still make a 64-bit cell.
static const double MAX_AXIS_STEPS = 1 << 20;
// In the target's radii. Past either, a step makes the same lattice as far as floats can tell.
static const double LEAST_STEP = 1e-15, LARGEST_STEP = 1e15;
// Limits on work, which a deadline waives. The full one-degree lattice has 2.4e7 rotations.
static const double MAX_BINS = 1 << 30, MAX_ROTATIONS = 4e9, MAX_PAIR_VISITS = 1e15,
                    MAX_BRUTE_QUERIES = 1e12;
static const double UNREACHED_ROTATIONS = 1e15; // no deadline gets this far from the identity
static const double SECONDS_PER_PAIR = 2e-9, SECONDS_PER_QUERY = 1e-7; // from bench/kernels.c
// A range that is a whole number of steps must not lose its last one to rounding.
static const double ROUNDING = 1 + 1e-9;

struct extent {
    struct box target; // about the pivot
    double reach;      // of the source from the pivot
    double radius;     // of the smaller cloud
};

static struct extent extent_of(const struct job *job, const struct surface *target) {
    const struct region *region = &job->priors.region;
    struct extent extent = {target->box, 0,
                            MIN(job->source->ball.radius, job->target->ball.radius)};
    extent.target.low = point_of(vec_sub(vec_of(target->box.low), region->target_pivot));
    extent.target.high = point_of(vec_sub(vec_of(target->box.high), region->target_pivot));
    // Far strays would stretch an unbounded histogram, and cannot be its mode.
    const double stray_radii = 4;
    const struct ball *ball = &job->source->ball;
    for (size_t i = 0; i < job_source_points(job).count; i++) {
        struct vec p = vec_of(job_source_points(job).points[i]);
        if (vec_length(vec_sub(p, ball->center)) <= stray_radii * ball->radius)
            extent.reach = MAX(extent.reach, vec_length(vec_sub(p, region->source_pivot)));
    }
    return extent;
}

// Returns the number of rotations.
static double count_angles(const struct region *region, double step, double steps[3]) {
    double count = 1;
    for (int axis = 0; axis < 3; axis++) {
        steps[axis] = floor(region_angle_span(region, axis) / step * ROUNDING);
        count *= 2 * steps[axis] + 1;
    }
    return count;
}

// Returns the number of bins.
static double count_bins(const struct job *job, const struct extent *extent, double step,
                         double first[3], double bins[3]) {
    double count = 1;
    for (int axis = 0; axis < 3; axis++) {
        double range = job->priors.region.range[3 + axis], steps = floor(range / step * ROUNDING);
        double low = floor((extent->target.low.v[axis] - extent->reach) / step);
        double high = ceil((extent->target.high.v[axis] + extent->reach) / step);
        bool whole_range = job->params->method == DSES_METHOD_BRUTE && isfinite(range);
        first[axis] = whole_range ? -steps : MAX(low, -steps);
        bins[axis] = MAX((whole_range ? steps : MIN(high, steps)) - first[axis] + 1, 0);
        count *= bins[axis];
    }
    return count;
}

// The finest automatic steps that fit the budget. Half a rotation step moves the outermost point by
// one bin.
static void choose_steps(const struct job *job, const struct extent *extent,
                         struct lattice *lattice) {
    const dses_params *params = job->params;
    bool brute = params->method == DSES_METHOD_BRUTE;
    double first[3], counts[3], step = FINEST_AUTOMATIC_STEP;
    for (;; step *= 1.05) {
        lattice->rotation_step =
            isnan(params->rotation_step) ? step : MIN(params->rotation_step, 2 * PI);
        lattice->translation_step =
            clamp(params->translation_step / job->target->frame.unit, LEAST_STEP, LARGEST_STEP);
        if (isnan(lattice->translation_step))
            lattice->translation_step =
                MAX(step, MIN(lattice->rotation_step, 0.5)) * extent->radius / 2;
        double rotations = count_angles(&job->priors.region, lattice->rotation_step, counts);
        double bins = count_bins(job, extent, lattice->translation_step, first, counts);
        bool rotations_fit = !isnan(params->rotation_step) || rotations <= AUTOMATIC_ROTATIONS;
        if (step > PI / 3 || (brute ? rotations * bins <= AUTOMATIC_POSES : rotations_fit))
            return;
    }
}

// About a far pivot, no affordable step is fine enough: half of one swings the source off the
// target. If we chose the steps, and the pose is to be refined anyway, the cascade must find it.
static bool is_too_coarse(const struct job *job, const struct lattice *lattice) {
    return job->params->refine && isnan(job->params->rotation_step) &&
           job->priors.region.lever * lattice->rotation_step > 4 * lattice->translation_step;
}

static bool refuse(const struct job *job, const char *what, double asked, const char *unit,
                   double limit, const char *remedy) {
    return fail(job->runtime->failure, DSES_ERROR_LIMIT,
                "the %s would have %.3g %s, past the limit of %.3g; %s", what, asked, unit, limit,
                remedy);
}

static bool within_limits(const struct job *job, const struct lattice *lattice, double rotations,
                          const double bins[3], double pairs, double queries) {
    double widest = MAX(MAX(bins[0], bins[1]), bins[2]);
    if (!(widest <= MAX_AXIS_STEPS))
        return refuse(job, "translation histogram", widest, "bins along one axis", MAX_AXIS_STEPS,
                      "raise the translation step or narrow the translation range");
    if (isfinite(job->params->timeout_ms))
        return true;
    const char *remedy = "raise the steps, narrow the ranges, thin the clouds or set a timeout";
    if (lattice->bins > MAX_BINS)
        return refuse(job, "translation histogram", lattice->bins, "bins", MAX_BINS,
                      "raise the translation step, narrow the translation range or set a timeout");
    if (rotations > MAX_ROTATIONS)
        return refuse(job, "rotation lattice", rotations, "rotations", MAX_ROTATIONS,
                      "raise the rotation step, narrow the rotation range or set a timeout");
    if (job->params->method == DSES_METHOD_BRUTE)
        return queries <= MAX_BRUTE_QUERIES ||
               refuse(job, "lattice", queries, "poses times source points", MAX_BRUTE_QUERIES,
                      remedy);
    return pairs <= MAX_PAIR_VISITS ||
           refuse(job, "lattice", pairs, "rotations times point pairs", MAX_PAIR_VISITS, remedy);
}

static struct rotation_set reachable_rotations(const struct job *job, double step) {
    double wanted[3], shells = MAX_AXIS_STEPS;
    count_angles(&job->priors.region, step, wanted);
    int32_t steps[3];
    for (double count = INFINITY; count > UNREACHED_ROTATIONS; shells /= 2) {
        count = 1;
        for (int axis = 0; axis < 3; axis++) {
            steps[axis] = (int32_t)MIN(wanted[axis], shells);
            count *= 2.0 * steps[axis] + 1;
        }
    }
    return ds_rotations_lattice(steps, (double[]){step, step, step}, job->runtime->scratch);
}

static const float *in_bins(struct cloud cloud, struct vec origin, double step,
                            struct arena *arena) {
    struct point *points = ARENA_NEW(arena, struct point, cloud.count);
    for (size_t i = 0; i < cloud.count; i++)
        for (int axis = 0; axis < 3; axis++)
            points[i].v[axis] =
                (float)clamp((cloud.points[i].v[axis] - origin.v[axis]) / step, -1e15, 1e15);
    return points->v;
}

static struct cloud at_most(struct cloud cloud, size_t limit, struct arena *arena) {
    size_t drawn;
    return cloud.count > limit ? ds_cloud_sample(&cloud, limit, arena, &drawn) : cloud;
}

static void fill_input(const struct job *job, struct cloud source, struct cloud target,
                       const double bins[3], struct lattice *lattice) {
    struct arena *scratch = job->runtime->scratch;
    double step = lattice->translation_step;
    struct vec corner = job->priors.region.target_pivot;
    struct vote_input *input = &lattice->input;
    *input = (struct vote_input){.shortlist_limit = SHORTLIST, .kind = BY_PAIRS};
    for (int axis = 0; axis < 3; axis++) {
        corner.v[axis] += (lattice->first_bin[axis] - 0.5) * step;
        input->pairs.bins[axis] = (int32_t)bins[axis];
    }
    input->rotations = reachable_rotations(job, lattice->rotation_step);
    input->voters = in_bins(source, job->priors.region.source_pivot, step, scratch);
    input->voter_count = (uint32_t)source.count;
    input->pairs.targets = in_bins(target, corner, step, scratch);
    input->pairs.target_count = (uint32_t)target.count;
    input->pairs.loss = lattice->loss;
    input->pairs.loss.truncation = (float)(lattice->loss.truncation / step);
}

bool ds_lattice_plan(const struct job *job, const struct surface *surface,
                     struct lattice *lattice) {
    const dses_params *params = job->params;
    bool brute = params->method == DSES_METHOD_BRUTE;
    struct extent extent = extent_of(job, surface);
    choose_steps(job, &extent, lattice);
    struct cloud source = job->whole_source, target = surface->cloud;
    if (isnan(params->rotation_step) || isnan(params->translation_step)) {
        source = at_most(job_source_points(job), brute ? BRUTE_SOURCE_SAMPLE : GRID_SOURCE_SAMPLE,
                         job->runtime->scratch);
        target = at_most(target, TARGET_SAMPLE, job->runtime->scratch);
    } else if (model_is_mesh(job->target)) {
        target = at_most(target, MESH_SAMPLE, job->runtime->scratch);
    }
    double steps[3], bins[3],
        rotations = count_angles(&job->priors.region, lattice->rotation_step, steps);
    lattice->bins = count_bins(job, &extent, lattice->translation_step, lattice->first_bin, bins);
    lattice->too_coarse = is_too_coarse(job, lattice);
    if (lattice->too_coarse)
        lattice->bins = bins[0] = bins[1] = bins[2] = 0;
    double pairs = rotations * (double)source.count * (double)target.count;
    double queries = rotations * lattice->bins * (double)source.count;
    if (!within_limits(job, lattice, rotations, bins, pairs, queries))
        return false;
    lattice->cpu_seconds = brute ? queries * SECONDS_PER_QUERY : pairs * SECONDS_PER_PAIR;
    // Counts vary by about their square root from one lattice rotation to the next.
    lattice->keep =
        isnan(params->keep) ? clamp(1 - 5 / sqrt((double)source.count), 0.5, 0.9) : params->keep;
    // Wide enough for the gaps in the target and for what the lattice itself is off by.
    double gaps = surface->spacing * sqrt((double)surface->cloud.count / (double)target.count);
    double turn_error = rotations > 1 ? MIN(lattice->rotation_step, 1) * extent.radius / 2 : 0;
    lattice->loss =
        ds_loss_resolve(params, job->target->frame.unit,
                        MIN(gaps, extent.radius / 4) + MAX(lattice->translation_step, turn_error));
    fill_input(job, source, target, bins, lattice);
    return true;
}

struct pose ds_lattice_pose(const struct job *job, const struct lattice *lattice,
                            const struct peak *candidate) {
    struct lattice_point steps = lattice_point_at(&lattice->input.rotations, candidate->rotation);
    struct vec angles =
                   vec_scale((struct vec){{steps.x, steps.y, steps.z}}, lattice->rotation_step),
               translation;
    float center[3];
    bin_center(lattice->input.pairs.bins, candidate->cell, center);
    for (int axis = 0; axis < 3; axis++)
        translation.v[axis] =
            (lattice->first_bin[axis] + center[axis] - 0.5) * lattice->translation_step;
    return ds_region_pose(&job->priors.region, ds_rotation_from_euler(angles), translation);
}
