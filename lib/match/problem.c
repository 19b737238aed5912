#include "match/problem.h"

#include "model/neighbours.h"
#include "model/oriented.h"

// Fitted to the real scans. The inlier threshold is this many times the sensor noise, from this
// bound in radii up to MAX_THRESHOLD. Depth cameras warp by 2% of a small object, which no local
// measure shows.
static const double THRESHOLD_SIGMAS = 3.5, MIN_THRESHOLD = 0.03;
// In radii: sparser points do not follow the detail of a surface, and a label needs them this
// dense.
static const double SPARSE_SPACING = 0.025;

static void choose_term(struct problem *problem) {
    const struct surface *surface = problem->surface;
    bool sparse = surface->dimension == 2 && surface->spacing > SPARSE_SPACING * problem->radius &&
                  surface->cloud.count <= MAX_LISTED_POINTS;
    problem->term = problem->tree->triangles ? &ds_triangles : sparse ? &ds_mixture : &ds_planes;
    if (problem->term == &ds_mixture)
        problem->neighbourhoods = ds_model_neighbourhoods(problem->model, problem->runtime);
}

static void take_priors(struct problem *problem, const struct priors *priors, bool reversed) {
    problem->tolerance = priors->tolerance;
    problem->offset = problem->stated_offset = reversed ? -priors->offset : priors->offset;
    problem->scan_name = reversed ? "model" : "scan";
    problem->model_name = reversed ? "scan" : "model";
    problem->scan_viewpoint = reversed ? priors->target_viewpoint : priors->source_viewpoint;
    problem->scan_viewpoint.at = vec_sub(problem->scan_viewpoint.at, problem->scan.center);
    problem->model_viewpoint = reversed ? priors->source_viewpoint : priors->target_viewpoint;
    problem->region = reversed ? ds_region_unbounded() : priors->region;
    problem->region.source_pivot = vec_sub(problem->region.source_pivot, problem->scan.center);
    if (problem->model_viewpoint.known)
        problem->model_ranges =
            ds_ranges_of(problem->surface, problem->model_viewpoint.at,
                         MIN_THRESHOLD * problem->radius, problem->runtime->scratch);
    if (!priors->colored)
        return;
    problem->colored_surface =
        ds_model_surface(problem->model, SPARSE_SPACING * problem->radius, problem->runtime);
    problem->blur =
        3 * problem->colored_surface->spacing / problem->radius; // the baseline of a gradient
}

struct problem *ds_problem_open(const struct problem_input *input, const struct runtime *runtime) {
    struct problem *problem = ARENA_NEW(runtime->scratch, struct problem, 1);
    *problem = (struct problem){.runtime = runtime, .input = *input, .model = input->model};
    ds_scan_draw(&problem->scan, &input->cloud, input->sample, input->strays, runtime);
    double scale = problem->radius = MIN(problem->scan.radius, input->model->ball.radius);
    problem->surface = ds_model_surface(input->model, input->spacing * scale, runtime);
    problem->tree = ds_model_tree(input->model, runtime);
    choose_term(problem);
    take_priors(problem, input->priors, input->reversed);
    // What looks like noise in a few samples of a mesh is its shape.
    problem->noise =
        hypotf(input->cloud.normals ? 0 : problem->scan.surface.noise, problem->surface->noise);
    problem->threshold =
        clamp(THRESHOLD_SIGMAS * problem->noise, MIN_THRESHOLD * scale, MAX_THRESHOLD * scale) +
        problem->tolerance;
    return problem;
}

struct pose ds_problem_export(const struct problem *problem, const struct pose *pose) {
    struct pose whole = ds_pose_mapping(pose->rotation, problem->scan.center, pose->translation);
    return problem->input.reversed ? ds_pose_inverse(&whole) : whole;
}

struct pose ds_problem_import(const struct problem *problem, const struct pose *pose) {
    struct pose whole = problem->input.reversed ? ds_pose_inverse(pose) : *pose;
    return (struct pose){whole.rotation, pose_apply(&whole, problem->scan.center)};
}

struct pose ds_problem_to_target(const struct problem *problem, const struct pose *pose) {
    return problem->input.reversed ? ds_problem_export(problem, pose) : ds_pose_identity();
}

struct rotation_set ds_problem_lattice(const struct problem *problem, struct rotation_set lattice) {
    lattice.inverted = problem->input.reversed;
    return lattice;
}

struct problem ds_problem_of_model(struct model *model, const struct tree *tree,
                                   const struct surface *surface, const struct runtime *runtime) {
    return (struct problem){.runtime = runtime,
                            .model = model,
                            .surface = surface,
                            .tree = tree,
                            .term = tree->triangles ? &ds_triangles : &ds_planes,
                            .region = ds_region_unbounded(),
                            .radius = model->ball.radius,
                            .noise = sqrt(2) * surface->noise};
}

bool ds_problem_confine(const struct problem *problem, struct pose *pose) {
    struct region about_match = problem->input.priors->region;
    if (!region_is_bounded(&about_match))
        return false;
    if (!problem->input.reversed)
        return ds_region_confine(&problem->region, pose);
    // The match is where the scan lies, so that is the point to keep in place.
    struct pose forward = ds_pose_inverse(pose);
    about_match.source_pivot = vec_sub(about_match.source_pivot, pose->translation);
    forward.translation = problem->scan.center;
    if (!ds_region_confine(&about_match, &forward))
        return false;
    forward = ds_pose_mapping(forward.rotation, pose->translation, forward.translation);
    *pose = ds_problem_import(problem, &forward);
    return true;
}

struct pose ds_problem_step(const struct problem *problem, const struct pose *pose,
                            const struct equations *equations) {
    struct pose next = ds_region_step(&problem->region, pose, equations);
    if (problem->input.reversed)
        ds_problem_confine(problem, &next);
    return next;
}

// In a reversed problem these are the source's motions, rotated into its own coordinates. The
// target's motions are their opposites, which span the same space.
int ds_problem_motions(const struct problem *problem, const struct pose *pose, struct vec center,
                       struct matrix6 *basis) {
    const struct region *given = &problem->input.priors->region;
    if (!problem->input.reversed || !region_is_bounded(given))
        return ds_region_motions(&problem->region, pose, center, basis);
    struct pose forward = ds_problem_export(problem, pose);
    int count = ds_region_motions(given, &forward, pose_apply(&forward, center), basis);
    for (int i = 0; i < 2 * count; i++) {
        double(*rows)[6] = &basis->m[i % 2 ? 3 : 0];
        struct vec part =
            rotate(&pose->rotation, (struct vec){{rows[0][i / 2], rows[1][i / 2], rows[2][i / 2]}});
        for (int axis = 0; axis < 3; axis++)
            rows[axis][i / 2] = part.v[axis];
    }
    return count;
}

struct candidates ds_problem_candidates(const struct problem *problem, size_t capacity) {
    return ds_candidates(capacity, problem->runtime->scratch);
}

void ds_problem_add(const struct problem *problem, struct candidates *candidates,
                    struct pose pose) {
    struct pose confined = pose;
    // Refinement converges from within half of the gap between distinct poses.
    if (!ds_problem_confine(problem, &confined) ||
        ds_problem_gap(problem, &pose, &confined) < DISTINCT / 2)
        candidates_add(candidates, ds_pose_narrowed(&confined));
}

void ds_problem_suppress(const struct problem *problem, struct candidates *candidates, double merge,
                         size_t keep) {
    ds_suppress(&(struct suppression){.radius = (float)problem->radius,
                                      .merge = (float)(merge * problem->radius),
                                      .keep = keep},
                candidates, problem->runtime->scratch);
}

double ds_problem_gap(const struct problem *problem, const struct pose *a, const struct pose *b) {
    struct vec translation = vec_sub(a->translation, b->translation);
    double gap2 = vec_dot(translation, translation) / square(problem->radius);
    for (int i = 0; i < 3; i++) {
        struct vec difference = vec_sub(a->rotation.row[i], b->rotation.row[i]);
        gap2 += 0.5 * vec_dot(difference, difference);
    }
    return sqrt(gap2);
}
