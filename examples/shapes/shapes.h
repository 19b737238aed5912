// Generated shapes and depth scans of them, for the demo, the examples, the tests and the
// benchmarks. Everything is in metres and repeats for a given seed. Running out of memory aborts.
#ifndef DSES_SHAPES_H
#define DSES_SHAPES_H

#include <dses/dses.h>

#ifdef __cplusplus
extern "C" {
#endif

// A mesh, or with no triangles a cloud.
struct shape {
    double *points;
    uint8_t *colors; // or NULL
    uint32_t *triangles;
    size_t count, triangle_count;
};

// Kinds: "bracket", "gripper", "mug", "can" (with a printed label), "boss_box", "sphere" and
// "table"; and, different for each seed, "machined" and "organic". `cells` along the longest side
// set the detail. An unknown kind gives an empty shape.
struct shape shape_make(const char *kind, uint64_t seed, int cells);

// What a depth camera of `pixels` squared sees, looking along +z at the mesh under `pose`. Noise
// is along z.
struct shape shape_scan(const struct shape *mesh, const double pose[16], int pixels, double noise,
                        uint64_t *random);

// Draws the mesh, under `pose`, into a depth image wherever it is nearer than what is there; 0 is
// nothing. `camera` is fx, fy, cx and cy. Triangles that reach behind the camera are left out.
void shape_render(const struct shape *mesh, const double pose[16], const double camera[4],
                  int width, int height, float *depth);

// The same, and shades those pixels in `rgb` with the mesh's colours; or with `plain`, if it has
// none.
void shape_paint(const struct shape *mesh, const double pose[16], const double camera[4], int width,
                 int height, float *depth, const uint8_t plain[3], uint8_t *rgb);

// Random points on the surface.
struct shape shape_sample(const struct shape *mesh, size_t count, double noise, uint64_t *random);

// Adds `part`, under `pose`, to `whole`, which may be all zeros. Colours are dropped.
void shape_add(struct shape *whole, const struct shape *part, const double pose[16]);

void shape_move(struct shape *shape, const double pose[16]);
double shape_diameter(const struct shape *shape); // of its box
dses_cloud shape_cloud(const struct shape *shape);
void shape_free(struct shape *shape);

// The mean distance between where two poses, from scan to model, say the model's points are.
double pose_displacement(const struct shape *model, const double a[16], const double b[16]);
double pose_angle(const double a[16], const double b[16]);                            // in degrees
void pose_from_euler(const double angles[3], const double shift[3], double pose[16]); // Rz Ry Rx
void pose_random(uint64_t *random, double max_shift, double pose[16]);
void pose_invert(const double pose[16], double inverse[16]);
void pose_multiply(const double after[16], const double before[16], double product[16]);
void pose_transform(const double pose[16], const double point[3], double moved[3]);

double random_between(uint64_t *random, double low, double high);
double random_normal(uint64_t *random);

void *allocate_or_abort(size_t count, size_t size); // zeroed

#ifdef __cplusplus
}
#endif

#endif
