// Matches a model to a depth image by projecting the points of its views, and scores the evidence:
// the distance to the surface, free space, occlusion and the contour.
#ifndef DSES_MATCH_PROJECTIVE_H
#define DSES_MATCH_PROJECTIVE_H

#include "match/matcher.h"
#include "match/picture_features.h"
#include "match/prepared.h"
#include "scene/scene.h"

// One model before one camera. Lengths are in the model's diameter.
struct projective {
    struct matcher base;
    struct scene *scene;
    const struct model *model;
    const struct views *views;
    const struct symmetry_group *group;    // of its shape, and of its print if that is used
    const struct symmetry_group *shape;    // of its shape alone
    const struct view_edges *const *edges; // of each view, if there is a picture
    const struct print *print;             // NULL unless its colours are compared with a picture
    // With a print, by chroma_bin(): 0 for a colour that is no commoner on the model than in the
    // picture, and up to 1 for one that is far commoner.
    const float *typicality;
    const struct coarse_box *coarse;
    const struct templates *templates;
    double diameter;    // in the caller's unit
    float per_diameter; // takes the map's depths to diameters
    int32_t widest;     // the level of the widest plane segment that may be the model's
    float tolerance;
};

// A candidate's score is the log odds that it is the pose of an instance, and its preference ranks
// the poses for one place. Both are in nats, and compare across models.

// A candidate claims its pixels from this score, which is odds of about one to three.
#define CLAIMING_SCORE (-1.0f)

// What the scores are computed from. The candidate's evidence comes last.
enum score_feature {
    SCORE_BIAS,
    SCORE_AREA,      // the logarithms of: the view's area, over the model's mean
    SCORE_PERIMETER, // its perimeter, over that of a square of the mean area
    SCORE_NOISE,     // the sensor's noise, over the kernel scale
    SCORE_SCALE,     // the kernel scale, over the apparent size
    SCORE_PIXEL,     // a pixel, over the apparent size
    SCORE_POINTS,    // the share of the view's points that were matched
    SCORE_SUNK,      // how far it lies under the plane that is around it, from 0 to 1
    SCORE_RESTS,     // 1 if it stands on that plane
    SCORE_FLOATS,    // 1 if it is above it
    SCORE_EVIDENCE,
    SCORE_FEATURES = SCORE_EVIDENCE + EVIDENCE_KINDS
};

// A level's extra points are on the contour, its reach is in apparent sizes, and its weight is that
// of all the contour points against all the surface points. This one has every point, and no steps.
#define FULL_LEVEL ((struct match_level){SURFACE_POINTS, CONTOUR_POINTS, 0, 0, 0})

// The contour widens ICP's basin of convergence, but sensors fray and displace it. So at the end it
// only constrains what the surface leaves free. Both weights are fitted to generated scenes.
#define ROUGH_CONTOUR 0.2f
#define FINE_CONTOUR 0.05f

// Prepares what the model lacks. Returns false if the watch stops first.
bool ds_projective_open(struct projective *matcher, struct model *model, struct scene *scene,
                        double tolerance, const struct runtime *runtime);

// The same matcher, as if the model had no colours.
struct projective ds_without_print(const struct projective *matcher);

// Sets the candidates' evidence of colour from so many points, and their preference from that
// alone.
void ds_match_colors(const struct projective *matcher, uint32_t points,
                     struct candidates candidates);

// The deviation of the sensor's noise at a depth, and the kernel scale there.
float ds_depth_noise(const struct projective *matcher, float depth);
float ds_kernel_scale(const struct projective *matcher, float depth);

// See match/support.h. The candidate has been matched.
float ds_support_height(const struct projective *matcher, const struct candidate *candidate);

void ds_sort_by_preference(const struct projective *matcher, struct candidates *candidates);

// How strongly the image constrains each of the candidates, which have been matched.
void ds_constraints(const struct projective *matcher, struct candidates candidates,
                    struct constraints *out);

// Between the poses of candidates and those that take the model, as it was given, to the scene.
struct pose ds_export_pose(const struct projective *matcher, const struct pose32 *pose);
struct pose32 ds_import_pose(const struct projective *matcher, const struct pose *model_to_scene);

// The middle of the model's box, in the scene's coordinates and the caller's unit.
struct vec ds_center_in_scene(const struct projective *matcher, const struct pose32 *pose);

// The same pose of one model, before another camera.
struct pose32 ds_transfer_pose(const struct projective *from, const struct pose32 *pose,
                               const struct projective *to);

// The same as a candidate, refined there, since no camera pose is exact; and matched at FULL_LEVEL.
struct candidate ds_transfer(const struct projective *from, const struct pose32 *pose,
                             const struct projective *to);

// Shows the benchmarks an item's features, followed by those of the picture.
void ds_trace_with_picture(const char *stage, size_t index, const struct pose *pose,
                           const float *features, size_t count,
                           const float picture[PICTURE_FEATURES]);

// Shows the benchmarks candidates that have been matched at FULL_LEVEL.
void ds_trace_candidates(const char *stage, const struct projective *matcher,
                         struct candidates candidates);

// The width of a pixel at a depth.
static inline float pixel_size(const struct projective *matcher, float depth) {
    const struct camera *camera = &matcher->scene->map.camera;
    return depth / MIN(camera->fx, camera->fy);
}

// A candidate's middle, in the map's unit.
static inline struct point candidate_center(const struct projective *matcher,
                                            const struct candidate *candidate) {
    const float *translation = candidate->pose.translation, scale = 1 / matcher->per_diameter;
    return (struct point){{translation[0] * scale, translation[1] * scale, translation[2] * scale}};
}

#endif
