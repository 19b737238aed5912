// Each feature is scaled to vary by about 1, and is bounded or grows as a logarithm, so that no
// input takes a classifier far from what it was fitted to.
#include "judge/confidence.h"

#include "match/weights.h"

// 0 for none, and about 1 from twenty times `least`.
static float log_share(float count, float of, float least) {
    return log1pf(count / (of + 1) / least) / 3;
}

static void add_contradictions(const struct instance_evidence *e, float error, float *features) {
    // Where each logarithm levels off: smaller values are within what a right pose leaves.
    const float least_misfit = 0.003f, least_attached = 0.03f, least_residual = 0.001f;
    const struct contender *winner = e->winner;
    const struct pixel_counts *c = &e->counts;
    float allowed = error + least_residual + (float)winner->matcher->views->solid.roughness / 4 +
                    winner->matcher->tolerance / 2;
    features[INSTANCE_MISFIT] =
        log_share(c->free_space + c->in_front + c->excess, c->agreeing, least_misfit);
    features[INSTANCE_FREE_SPACE] = log_share(c->free_space, c->agreeing, least_misfit);
    features[INSTANCE_ATTACHED] = log_share(c->attached, c->boundary, least_attached);
    features[INSTANCE_RESIDUAL] = logf(MAX(winner->fit.rmse / allowed, 1));
    features[INSTANCE_SUNK] = ds_off_support(-winner->height, e->error_bound);
    features[INSTANCE_FLOATS] =
        isfinite(winner->height) ? MIN(ds_off_support(winner->height, e->error_bound), 1) : 0;
    // Instances that tile a plain layer hide each other's contours, and the image shows no seam
    // between them, so their poses are not verified.
    features[INSTANCE_SEAMLESS] = 4 * (winner->candidate.evidence[CONTOUR_ABUTS] +
                                       winner->candidate.evidence[CONTOUR_CONTINUES]);
    for (int i = INSTANCE_MISFIT; i < INSTANCE_FINE_MISFIT; i++)
        features[i + INSTANCE_FINE_MISFIT - INSTANCE_MISFIT] =
            features[i] * features[INSTANCE_FINENESS];
}

void ds_instance_features(const struct instance_evidence *e, float features[INSTANCE_FEATURES]) {
    const struct projective *matcher = e->winner->matcher;
    const struct candidate *candidate = &e->winner->candidate;
    float depth = candidate->pose.translation[2], size = matcher->views->size,
          pixel = pixel_size(matcher, depth) / size;
    float error = e->sensor->error * depth * depth / matcher->per_diameter;
    features[INSTANCE_BIAS] = 1;
    float score = candidate->score - ds_picture_logit(&ds_picture_detection_weights, candidate);
    features[INSTANCE_DETECTION] = (float)clamp(score, -10, 8) / 4;
    features[INSTANCE_MASKED] = (float)(e->masked && !e->guided);
    features[INSTANCE_GUIDED] = e->guided;
    features[INSTANCE_TOLERANCE] = MIN(matcher->tolerance / 0.05f, 1);
    features[INSTANCE_FINENESS] = ds_fineness(e->winner, e->sensor);
    features[INSTANCE_ERROR] = logf((float)clamp(100 * error / size, 0.2, 10));
    features[INSTANCE_BAND] =
        logf((float)clamp(20 * (float)e->winner->error_bound.band * pixel, 0.2, 10));
    features[INSTANCE_AREA] = logf((float)clamp(e->counts.agreeing * pixel * pixel, 0.02, 2));
    features[INSTANCE_HOLES] = e->counts.holes / (e->counts.covered + 1);
    features[INSTANCE_OCCLUDED] = e->counts.occluded / (e->counts.covered + 1);
    features[INSTANCE_OFF_FRAME] = candidate->evidence[SURFACE_OFF_FRAME];
    features[INSTANCE_SPREAD] = candidate->evidence[SURFACE_SPREAD];
    features[INSTANCE_CONTOUR_SPREAD] = candidate->evidence[CONTOUR_SPREAD];
    features[INSTANCE_RESTS] =
        (float)(ds_off_support(fabsf(e->winner->height), e->error_bound) == 0);
    add_contradictions(e, error, features);
}

double ds_presence(const float features[INSTANCE_FEATURES], const float picture[PICTURE_FEATURES]) {
    return logistic(ds_logit(&ds_presence_weights, features) +
                    ds_logit(&ds_picture_presence_weights, picture));
}

double ds_depth_doubt(const float features[INSTANCE_FEATURES], double presence) {
    double by_depth = probability(&ds_presence_weights, features);
    return presence > by_depth ? by_depth / presence : 1;
}

double ds_identity(const float features[INSTANCE_FEATURES]) {
    return probability(&ds_identity_weights, features);
}

double ds_most_identity(const float features[INSTANCE_FEATURES], double misfit) {
    const double even_misfit = 0.04; // fitted: it costs real frames one right pose in a hundred
    return 1 / (1 + square(square(features[INSTANCE_FINENESS]) * misfit / even_misfit));
}

void ds_cloud_features(const struct ranking *r, const struct evidence *e, double precise, bool tied,
                       float features[CLOUD_FEATURES]) {
    double match = clamp(e->match, 1e-3, 1 - 1e-3);
    memcpy(features, e->features, sizeof e->features);
    features[CLOUD_MATCH] = (float)log(match / (1 - match)) / 4;
    features[CLOUD_PRECISE] = (float)log(MAX(precise, 0.02));
    features[CLOUD_PATCHES] = (float)log1p(e->patches / 0.003) / 3;
    features[CLOUD_IN_THRESHOLD] = (float)e->in_threshold;
    features[CLOUD_NOISE] = (float)log(clamp(100 * r->leader.sigma / r->problem->radius, 0.1, 20));
    features[CLOUD_POINTS] = (float)log(MIN((double)r->leader.count + 1, 1024) / 1024);
    features[CLOUD_MESH] = model_is_mesh(r->problem->model);
    features[CLOUD_SHARED] = (float)r->leader.copy_share;
    features[CLOUD_TIED] = tied;
}

void ds_cloud_rival_features(const struct ranking *r, const struct rival *rival,
                             float features[CLOUD_RIVAL_FEATURES]) {
    const double cost_deviation = 0.2; // of one point's cost under two poses that both fit
    double lead =
        rival ? MAX(rival->cost - r->cost, 0) * sqrt((double)r->leader.count) / cost_deviation : 0;
    features[CLOUD_RIVAL_BIAS] = 0;
    features[CLOUD_RIVAL_LEAD] = (float)asinh(lead);
    features[CLOUD_RIVAL_SHARED] = (float)(asinh(lead) * r->leader.copy_share);
    features[CLOUD_RIVAL_FREE] = rival ? 0 : 1;
}
