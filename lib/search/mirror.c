#include "search/mirror.h"

#include "judge/symptoms.h"
#include "support/watch.h"

// Both verifiers have the same points, in the same order.
static bool fits_clearly_better(struct verifier *mirror, const struct verifier *direct) {
    while (mirror->measured < direct->measured && ds_verify_more(mirror))
        continue;
    double ours = mirror->leader->widths.distance, theirs = direct->leader->widths.distance,
           width = MIN(ours, theirs);
    struct discordance found = {0};
    for (size_t i = 0; i < MIN(mirror->measured, direct->measured); i++) {
        double u = mirror->u[i] * square(ours / width),
               other = direct->u[i] * square(theirs / width);
        found.won += u < EXPLAINED && other > UNEXPLAINED;
        found.lost += other < EXPLAINED && u > UNEXPLAINED;
        found.unexplained += u > UNEXPLAINED;
    }
    return ds_is_decisive(found);
}

// If the model is its own mirror image, reflecting the mirrored scan's pose gives a proper pose
// that fits as well, which the search may have missed. Such a plane of symmetry is a principal one.
static void challenge_reflections(struct ranking *direct, const struct ranking *mirror) {
    const struct cloud *sample = &direct->problem->surface->sample;
    struct inertia inertia = ds_inertia_of(sample->points, sample->count);
    struct pose improper = ds_problem_export(mirror->problem, &mirror->leader.pose);
    for (int row = 0; row < 3; row++)
        improper.rotation.row[row].v[0] *= -1;
    for (int axis = 0; axis < 3; axis++) {
        struct rotation reflection = ds_rotation_from_vector(vec_scale(inertia.axes.row[axis], PI));
        for (int row = 0; row < 3; row++)
            reflection.row[row] = vec_scale(reflection.row[row], -1);
        struct pose across = ds_pose_mapping(reflection, inertia.center, inertia.center);
        struct pose proper = ds_pose_product(&across, &improper);
        proper = ds_problem_import(direct->problem, &proper);
        ds_challenge(direct, &proper);
    }
}

bool ds_try_mirror(const struct job *job, struct finding *finding) {
    struct ranking *direct = finding->searched.ranking;
    const struct evidence *e = &finding->searched.evidence;
    bool plain = finding->source == FROM_POINTS && !job_has_two_scans(job) && !job->setting.scene &&
                 !region_is_bounded(&job->priors.region) &&
                 2 * direct->problem->scan.stray_share < 1;
    if (!plain ||
        (ds_is_complete(finding) &&
         (e->match < CERTAIN || ds_is_clean(direct->problem, e->patches))) ||
        watch_stopped(job->runtime->watch))
        return true;
    struct job flipped = ds_job_scaled(job, (struct vec){{-1, 1, 1}});
    struct finding mirror;
    if (!ds_probe(&flipped, &mirror))
        return false;
    const struct evidence *m = &mirror.searched.evidence;
    if (m->match < LIKELY || watch_stopped(job->runtime->watch))
        return true;
    if (!job_fits_source(job, direct->problem) || direct->problem->scan.weight == 0 ||
        mirror.searched.ranking->problem->scan.weight == 0) {
        // The two samples differ, so only their shares can be compared.
        finding->mirrored = m->match >= CERTAIN && ds_is_clean(direct->problem, m->patches) &&
                            m->inliers > e->inliers;
        return true;
    }
    if (!fits_clearly_better(&mirror.searched.ranking->verifier, &direct->verifier))
        return true;
    unsigned changes = direct->changes;
    challenge_reflections(direct, mirror.searched.ranking);
    if (direct->changes != changes)
        *finding = ds_finding(job, direct);
    finding->mirrored = fits_clearly_better(&mirror.searched.ranking->verifier, &direct->verifier);
    return true;
}
