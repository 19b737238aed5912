#include "match/scan_pair.h"

#include "engine/overlap.h"
#include "support/order.h"

enum { RECORDED = 1024 };
static const double MEDIAN_TO_SIGMA = 1.4826;
static const double CUT_SIGMAS = 4.685; // Tukey's biweight is then 95% efficient
static const double EXACT_SIGMAS = 2.5;
// Of the overlap's weight. It keeps a bare wall from sliding.
static const double DAMPING = 1e-3;
// Set by hand. A conflict is from so many standard deviations of the noise, and between these
// multiples of the reach. Its normals are within 18 degrees.
static const double CONFLICT_SIGMAS = 8, CONFLICT_GAP = 0.3, CONFLICT_REACH = 5, PARALLEL = 0.95;

struct pairing {
    struct fitted_scan scans[2];
    const struct kernels *kernels;
    struct pair_fit_level level;
    double reach, cut, noise;
    struct normal_equations sums;
    double weight, over, exact, conflict;
    double clearance; // from which a point conflicts
    float residuals[RECORDED];
    size_t recorded;
};

// All is in the target's coordinates. `gap` leads from the target's point to the source's.
static void add_pair(struct pairing *p, struct vec at, struct vec gap, struct vec first,
                     struct vec second, double spacing, double share, double trust) {
    double cosine = vec_dot(first, second), row[6];
    struct vec normal = vec_unit(vec_add(first, vec_scale(second, copysign(1, cosine))));
    double height = vec_dot(gap, normal);
    double agreement = p->scans[0].eye ? cosine : fabs(cosine),
           aside2 = vec_dot(gap, gap) - square(height);
    if (agreement < LEAST_AGREEMENT || aside2 > square(DISC_RADIUS * spacing))
        return;
    p->conflict += agreement > PARALLEL && fabs(height) > p->clearance ? share : 0;
    if (fabs(height) > p->reach)
        return;
    p->over += share;
    p->exact += fabs(height) < EXACT_SIGMAS * p->noise ? share : 0;
    p->residuals[p->recorded++ % RECORDED] = (float)fabs(height);
    double weight = trust * share * square(1 - MIN(square(height / p->cut), 1));
    plane_jacobian(at, normal, row);
    add_equation(&p->sums, row, height, weight);
    p->weight += weight;
}

static struct vec normal_at(struct fitted_scan scan, struct patch patch, struct point at) {
    struct vec normal = vec_of(patch.axis);
    return scan.eye && vec_dot(normal, vec_sub(*scan.eye, vec_of(at))) < 0 ? vec_scale(normal, -1)
                                                                           : normal;
}

// A sensor is least exact where it meets a surface at a slant, and at the scan's boundary. Points
// are sparse at both. This is the squared cosine of the slant, up to 73 degrees. It is less for a
// patch that is rougher than usual, as across an edge, where the normal is wrong.
static double trust_in(const struct surface *surface, struct patch patch) {
    double usual = 4 * surface->roughness + 1e-4;
    return square(clamp(square(surface->spacing / patch.spacing), 0.3, 1)) * usual /
           MAX(patch.roughness, usual);
}

// `poses` take each scan into the target.
static void pair_batch(struct pairing *p, int side, const struct pose poses[2], size_t first,
                       size_t count, double share) {
    const struct surface *own = p->scans[side].surface, *other = p->scans[!side].surface;
    struct pose back = ds_pose_inverse(&poses[!side]),
                across = ds_pose_product(&back, &poses[side]);
    struct point places[PATCH_BATCH] = {0};
    uint32_t slots[2][PATCH_BATCH];
    float distances[PATCH_BATCH];
    for (size_t i = 0; i < count; i++) {
        places[i] = point_clamped(pose_apply(&across, vec_of(own->cloud.points[first + i])));
        slots[0][i] = slots[1][i] = NO_SLOT;
    }
    p->kernels->nearest(&other->tree, places, count, 2,
                        (float)hypot(CONFLICT_REACH * p->reach, 2 * other->spacing), slots[1],
                        distances);
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        places[found] = own->cloud.points[first + i];
        slots[1][found] = slots[1][i];
        found += slots[1][i] != NO_SLOT;
    }
    p->kernels->nearest(&own->tree, places, found, 2, INFINITY, slots[0], distances);
    ds_surface_prepare(own, p->kernels, slots[0], found);
    ds_surface_prepare(other, p->kernels, slots[1], found);
    for (size_t i = 0; i < found; i++) {
        struct patch ours = ds_surface_patch(own, p->kernels, slots[0][i]),
                     theirs = ds_surface_patch(other, p->kernels, slots[1][i]);
        struct point met = tree_point(&other->tree, slots[1][i]);
        struct vec from = pose_apply(&poses[side], vec_of(places[i])),
                   to = pose_apply(&poses[!side], vec_of(met));
        if (ours.dimension == 2 && theirs.dimension == 2)
            add_pair(p, from, side ? vec_sub(to, from) : vec_sub(from, to),
                     rotate(&poses[side].rotation, normal_at(p->scans[side], ours, places[i])),
                     rotate(&poses[!side].rotation, normal_at(p->scans[!side], theirs, met)),
                     theirs.spacing, share,
                     p->level.weighted ? trust_in(own, ours) * trust_in(other, theirs) : 1);
    }
}

static struct pair_fit pair_all(struct pairing *p, struct pose pose) {
    const struct pose poses[2] = {pose, ds_pose_identity()};
    p->sums = (struct normal_equations){0};
    p->weight = p->over = p->exact = p->conflict = 0;
    p->recorded = 0;
    for (int side = 0; side < 2; side++) {
        size_t count = MIN(p->level.points, p->scans[side].surface->cloud.count);
        for (size_t first = 0; first < count; first += PATCH_BATCH)
            pair_batch(p, side, poses, first, MIN(count - first, PATCH_BATCH), 0.5 / (double)count);
    }
    struct pair_fit fit = {pose, p->sums.hessian, p->over, p->reach, p->noise, 0, p->conflict};
    if (p->recorded) {
        fit.residual = MEDIAN_TO_SIGMA * ds_quantile(p->residuals, MIN(p->recorded, RECORDED), 0.5);
        fit.exact = p->exact / p->over;
    }
    return fit;
}

struct pair_fit ds_fit_scan_pair(struct fitted_scan source, struct fitted_scan target,
                                 struct pose pose, struct pair_fit_level level, double reach,
                                 const struct kernels *kernels) {
    const bool none_fixed[6] = {0};
    const double converged = 0.03; // of the residual
    // A scan without noise still has the error of its patches' planes.
    double noise = hypot(hypotf(source.surface->noise, target.surface->noise),
                         0.02 * MAX(source.surface->spacing, target.surface->spacing));
    struct pairing p = {{source, target},
                        kernels,
                        level,
                        reach,
                        .cut = reach,
                        .noise = noise,
                        .clearance = MAX(CONFLICT_SIGMAS * noise, CONFLICT_GAP * reach)};
    for (int step = 0;; step++) {
        struct pair_fit fit = pair_all(&p, pose);
        double motion[6] = {0}, moved[6], change = 0;
        for (int i = 0; i < 6; i++)
            p.sums.hessian.m[i][i] += DAMPING * p.weight;
        ds_matrix_solve(&p.sums.hessian, p.sums.gradient, none_fixed, motion);
        matrix_apply(&p.sums.hessian, motion, moved);
        for (int i = 0; i < 6; i++)
            change += motion[i] * moved[i];
        fit.pose = pose =
            ds_pose_moved(&pose, twist_scaled(twist_of(motion), -1), (struct vec){{0}});
        double cut = clamp(CUT_SIGMAS * fit.residual, noise, reach);
        if (step + 1 >= level.steps ||
            (change <= square(converged * fit.residual) * p.weight && 2 * cut > p.cut))
            return fit;
        p.cut = cut;
    }
}
