#include "scene/points.h"

#include "support/depth_image.h"
#include "support/lens.h"
#include "support/order.h"

enum {
    SAMPLES = 256,
    LEAST_PILE = 3, // of the samples: a pile of 3% of the points shows 98 times in 100
};

struct pose ds_sensor_to_world(const dses_scene *scene) {
    if (!scene->camera_pose)
        return ds_pose_identity();
    struct pose pose = ds_pose_from_matrix(scene->camera_pose);
    pose.rotation = ds_rotation_cleaned(pose.rotation);
    return pose;
}

struct hole_test ds_hole_test(const dses_scene *scene) {
    const double *eye = scene->viewpoint;
    struct hole_test test = {{{eye[0], eye[1], eye[2]}}, {{NAN, NAN, NAN}}, 0};
    size_t total = scene->cloud->count, wanted = MIN(total, SAMPLES), count = 0;
    struct vec samples[SAMPLES];
    float ranges[SAMPLES];
    for (size_t i = 0; i < wanted; i++) {
        struct vec p =
            input_point(scene->cloud, i * total / wanted + scramble(i) % (total / wanted));
        samples[count] = p;
        ranges[count] = (float)MIN(vec_length(vec_sub(p, test.viewpoint)), 1e30);
        count += vec_is_finite(p);
    }
    for (size_t i = 0, most = LEAST_PILE - 1; i < count; i++) {
        size_t copies = 0;
        for (size_t j = i; j < count; j++)
            copies += is_same_point(samples[i], samples[j]);
        test.pile = copies > most ? samples[i] : test.pile;
        most = MAX(copies, most);
    }
    test.range = count ? ds_quantile(ranges, count, 0.75) : 0;
    return test;
}

static double *put_point(double *at, double x, double y, double z) {
    at[0] = x, at[1] = y, at[2] = z;
    return at + 3;
}

static double *put_hole(double *at, enum holes holes) {
    return holes == KEEP_HOLES ? put_point(at, NAN, NAN, NAN) : at;
}

static double *put_cloud(const dses_scene *scene, enum holes holes, double *at) {
    struct hole_test test = ds_hole_test(scene);
    for (size_t i = 0; i < scene->cloud->count; i++) {
        struct vec p = input_point(scene->cloud, i);
        at = is_measured(&test, p) && (!scene->mask || scene->mask[i])
                 ? put_point(at, p.v[0], p.v[1], p.v[2])
                 : put_hole(at, holes);
    }
    return at;
}

static double *put_row(const dses_scene *given, size_t v, enum holes holes, double *at) {
    const dses_scene image = *given; // a copy cannot alias the output
    const double *camera = image.camera, per_fx = 1 / camera[0], per_fy = 1 / camera[1];
    bool distorts = lens_distorts(image.distortion);
    double shift[2] = {0, 0}; // from a pixel's ray to its ideal one; the next pixel's is much alike
    for (size_t u = 0; u < image.width; u++) {
        double z = image_includes(&image, u, v) ? image_z(&image, u, v) : NAN;
        double seen[2] = {((double)u - camera[2]) * per_fx, ((double)v - camera[3]) * per_fy};
        if (isnan(z)) {
            at = put_hole(at, holes);
            shift[0] = shift[1] = 0;
        } else if (is_height_map(&image)) {
            at = put_point(at, (double)u * image.pitch[0], (double)v * image.pitch[1], z);
        } else if (!distorts) {
            at = put_point(at, seen[0] * z, seen[1] * z, z);
        } else {
            double ideal[2] = {seen[0] + shift[0], seen[1] + shift[1]};
            bool valid = lens_undistort(image.distortion, seen, ideal);
            at = valid ? put_point(at, ideal[0] * z, ideal[1] * z, z) : put_hole(at, KEEP_HOLES);
            for (int axis = 0; axis < 2; axis++)
                shift[axis] = valid ? ideal[axis] - seen[axis] : 0;
        }
    }
    return at;
}

size_t ds_scene_points(const dses_scene *scene, enum holes holes, double *points) {
    double *at = scene->cloud ? put_cloud(scene, holes, points) : points;
    for (size_t v = 0; scene->depth && v < scene->height; v++)
        at = put_row(scene, v, holes, at);
    return (size_t)(at - points) / 3;
}
